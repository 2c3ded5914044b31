/** The facts of RFC 8878. */

export const MAGIC: u32 = 0xfd2fb528
/** In a frame's descriptor, below the two bits that give the width of its content size. */
export const ONE_SEGMENT: i32 = 0x20
export const BLOCK_HEADER: i32 = 3
/** The low bits of a block's header. */
export const LAST_COMPRESSED_BLOCK: i32 = 5

export const RAW_LITERALS: i32 = 0
export const RUN_OF_LITERALS: i32 = 1
export const CODED_LITERALS: i32 = 2
/** Of where three of four streams of literals end. */
export const JUMP_TABLE: i32 = 6
export const MAX_LITERAL_BITS: i32 = 11
export const MAX_WEIGHT_LOG: i32 = 6
/** From here on, the first byte of a Huffman tree counts weights of four bits each. */
export const PLAIN_WEIGHTS: i32 = 128

export const PREDEFINED_TABLE: i32 = 0
export const ONE_SYMBOL_TABLE: i32 = 1
export const DESCRIBED_TABLE: i32 = 2
export const MIN_TABLE_LOG: i32 = 5

/** The three codes of a sequence, in the order of their tables. */
export const RUN: i32 = 0
export const OFFSET: i32 = 1
export const MATCH: i32 = 2

export function codesOf(kind: i32): i32 {
  return kind === RUN ? 36 : kind === OFFSET ? 29 : 53
}

export function maxLogOf(kind: i32): i32 {
  return kind === OFFSET ? 8 : 9
}

export function predefinedLogOf(kind: i32): i32 {
  return kind === OFFSET ? 5 : 6
}

const RUN_SHARES: usize = memory.data<i16>([
  4, 3, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 2, 1, 1, 1, 1, 1, -1, -1, -1, -1
])
const OFFSET_SHARES: usize = memory.data<i16>([
  1, 1, 1, 1, 1, 1, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1
])
const MATCH_SHARES: usize = memory.data<i16>([
  1, 4, 3, 2, 2, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
  1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1, -1, -1
])

export function predefinedSharesOf(kind: i32): usize {
  return kind === RUN ? RUN_SHARES : kind === OFFSET ? OFFSET_SHARES : MATCH_SHARES
}

/** For each code of a length from the first that has extra bits: the least that it stands for, and those bits. */
const LONG_RUNS: usize = memory.data<i32>([
  16, 1, 18, 1, 20, 1, 22, 1, 24, 2, 28, 2, 32, 3, 40, 3, 48, 4, 64, 6, 128, 7, 256, 8, 512, 9, 1024, 10, 2048, 11,
  4096, 12, 8192, 13, 16384, 14, 32768, 15, 65536, 16
])
const LONG_MATCHES: usize = memory.data<i32>([
  35, 1, 37, 1, 39, 1, 41, 1, 43, 2, 47, 2, 51, 3, 59, 3, 67, 4, 83, 4, 99, 5, 131, 7, 259, 8, 515, 9, 1027, 10, 2051,
  11, 4099, 12, 8195, 13, 16387, 14, 32771, 15, 65539, 16
])

export function baseOf(kind: i32, code: i32): i32 {
  if (kind === OFFSET) return 1 << code
  if (kind === RUN) return code < 16 ? code : load<i32>(LONG_RUNS + 8 * (code - 16))
  return code < 32 ? code + 3 : load<i32>(LONG_MATCHES + 8 * (code - 32))
}

export function extraBitsOf(kind: i32, code: i32): i32 {
  if (kind === OFFSET) return code
  if (kind === RUN) return code < 16 ? 0 : load<i32>(LONG_RUNS + 8 * (code - 16), 4)
  return code < 32 ? 0 : load<i32>(LONG_MATCHES + 8 * (code - 32), 4)
}

/** The values of an offset up to this stand for recent distances. */
export const RECENT_DISTANCES: i32 = 3

let latest: i32 = 0
let second: i32 = 0
let third: i32 = 0

export function forgetDistances(): void {
  latest = 1
  second = 4
  third = 8
}

/** The distance that an offset stands for after a run of `run` literals. */
export function distanceOf(offset: i32, run: i32): i32 {
  if (offset > RECENT_DISTANCES) return offset - RECENT_DISTANCES
  const rank = offset + i32(run === 0)
  return rank === 1 ? latest : rank === 2 ? second : rank === 3 ? third : latest - 1
}

/** The same, and it becomes the most recent. */
export function useOffset(offset: i32, run: i32): i32 {
  const distance = distanceOf(offset, run)
  const rank = offset + i32(run === 0)
  if (rank > 2) third = second
  if (rank > 1) second = latest
  return (latest = distance)
}

export function highestBit(value: i32): i32 {
  return 31 - clz(value)
}
