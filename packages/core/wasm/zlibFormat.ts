/** The facts of RFC 1950 and RFC 1951. */

/** Deflate with a window of 32 KiB. Mercurial knows a zlib chunk by it. */
export const METHOD: u32 = 0x78

export const STORED_BLOCK: u32 = 0
export const FIXED_BLOCK: u32 = 1
export const DYNAMIC_BLOCK: u32 = 2

export const END_OF_BLOCK: i32 = 256
export const FIRST_LENGTH: i32 = 257
export const LITERAL_CODES: i32 = 286
export const FIXED_LITERAL_CODES: i32 = 288
export const DISTANCE_CODES: i32 = 30
export const FIXED_DISTANCE_BITS: i32 = 5
export const MAX_CODE_BITS: i32 = 15
export const MIN_MATCH: i32 = 3
export const MAX_MATCH: i32 = 258

/** The alphabet in which a dynamic block gives the lengths of its codes. */
export const HEADER_CODES: i32 = 19
export const REPEAT_LAST: i32 = 16
export const FEW_ZEROS: i32 = 17
export const MANY_ZEROS: i32 = 18
export const HEADER_ORDER: usize = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15])

export function repeatBits(code: i32): i32 {
  return code < REPEAT_LAST ? 0 : code === MANY_ZEROS ? 7 : code - 14
}

export function repeatBase(code: i32): i32 {
  return code === MANY_ZEROS ? 11 : 3
}

/** Length codes count from 0 here. */
export function lengthBits(code: i32): i32 {
  return code < 8 || code === 28 ? 0 : (code >> 2) - 1
}

export function lengthBase(code: i32): i32 {
  return code === 28 ? MAX_MATCH : MIN_MATCH + (code < 8 ? code : (4 + (code & 3)) << lengthBits(code))
}

export function distanceBits(code: i32): i32 {
  return code < 4 ? 0 : (code >> 1) - 1
}

export function distanceBase(code: i32): i32 {
  return 1 + (code < 4 ? code : (2 + (code & 1)) << distanceBits(code))
}

export function fixedLiteralBits(symbol: i32): i32 {
  return symbol < 144 ? 8 : symbol < 256 ? 9 : symbol < 280 ? 7 : 8
}

/** Codes are numbered from their first bit, and sent from the lowest. */
export function reversed(code: u32, bits: i32): u32 {
  code = ((code & 0x5555) << 1) | ((code >> 1) & 0x5555)
  code = ((code & 0x3333) << 2) | ((code >> 2) & 0x3333)
  code = ((code & 0x0f0f) << 4) | ((code >> 4) & 0x0f0f)
  return (((code & 0xff) << 8) | (code >> 8)) >> (16 - bits)
}

/** In 64 bits, the sums of a whole buffer need no reduction along the way. */
export function adler32(start: usize, length: i32): u32 {
  let low: u64 = 1
  let high: u64 = 0
  for (let at = start, end = start + length; at < end; at++) {
    low += load<u8>(at)
    high += low
  }
  return (u32(high % 65521) << 16) | u32(low % 65521)
}
