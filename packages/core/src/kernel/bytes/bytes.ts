export const noBytes: Uint8Array = new Uint8Array(0)

/** The four bytes from `at`, as `getInt32` reads them. */
export const wordAt = (bytes: Uint8Array, at: number): number =>
  (bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!

/** Making a subarray costs about as much as moving this many bytes one by one. */
const SHORT_COPY = 16

/** The largest copy between two pauses. Into fresh memory it takes a few milliseconds. */
export const COPIED_AT_ONCE = 2 ** 22

export const copyBytes = (from: Uint8Array, start: number, length: number, to: Uint8Array, at: number): void => {
  if (length > SHORT_COPY) to.set(from.subarray(start, start + length), at)
  else for (let i = 0; i < length; i++) to[at + i] = from[start + i]!
}

/** Orders two short runs of bytes. */
export const compareBytes = (a: Uint8Array, aStart: number, b: Uint8Array, bStart: number, length: number): number => {
  for (let i = 0; i < length; i++) {
    const difference = a[aStart + i]! - b[bStart + i]!
    if (difference !== 0) return difference
  }
  return 0
}

export const hexNumber = (value: number, digits: number): string => `0x${value.toString(16).padStart(digits, "0")}`
