/** Where callers put their bytes, and find the results. Pages that nothing has reached cost nothing. */

/** Loads and stores are wide, and may pass the end of the bytes that count. */
export const SLACK: i32 = 512

/** The most that one block of zstd holds. */
export const MAX_INPUT: i32 = 1 << 17
export const MAX_OUTPUT: i32 = 1 << 17

export const INPUT: usize = memory.data(MAX_INPUT + SLACK, 16)
export const OUTPUT: usize = memory.data(MAX_OUTPUT + SLACK, 16)
