/** The two texts of a diff, what they share, and the delta that is written from their starts on. */
import { SLACK } from "./buffers"
import { HUNK_HEADER } from "./fold"

export const MAX_BASE: i32 = 1 << 19
export const MAX_TEXT: i32 = 1 << 19
export const MAX_DELTA: i32 = 1 << 20

export const DELTA: usize = memory.data(MAX_DELTA + SLACK, 16)
// After `DELTA`, since a backward compare may load from before their starts.
export const BASE: usize = memory.data(MAX_BASE + SLACK, 16)
export const TEXT: usize = memory.data(MAX_TEXT + SLACK, 16)

export const NEWLINE: u8 = 0x0a

export let baseSize: i32 = 0
export let textSize: i32 = 0
let wholeLines: bool = false

/** The ends of the last match kept, in the base and in the text. */
export let keptA: i32 = 0
export let keptB: i32 = 0
/** Negative once the diff has been given up. */
export let deltaSize: i32 = 0

export function beginDelta(base: i32, text: i32, lines: bool): void {
  baseSize = base
  textSize = text
  wholeLines = lines
  keptA = keptB = deltaSize = 0
}

export function giveUp(): void {
  deltaSize = -1
}

/** A bit for each of the next 16 bytes that differs. */
function differences(a: i32, b: i32): i32 {
  return i8x16.bitmask(i8x16.ne(v128.load(BASE + a), v128.load(TEXT + b)))
}

export function equalAfter(a: i32, b: i32, limit: i32): i32 {
  for (let length = 0; length < limit; length += 16) {
    const bits = differences(a + length, b + length)
    if (bits) return min(limit, length + ctz(bits))
  }
  return limit
}

export function equalBefore(a: i32, b: i32, limit: i32): i32 {
  for (let length = 0; length < limit; length += 16) {
    const bits = differences(a - length - 16, b - length - 16)
    if (bits) return min(limit, length + clz(bits << 16))
  }
  return limit
}

function isLineBoundary(a: i32, b: i32): bool {
  const startsLines = (a === 0 || load<u8>(BASE + a - 1) === NEWLINE) && (b === 0 || load<u8>(TEXT + b - 1) === NEWLINE)
  return startsLines || (a === baseSize && b === textSize)
}

/** How much a delta may not keep from the start of an equal run. */
export function unusableStart(a: i32, b: i32, length: i32): i32 {
  let skipped = 0
  while (wholeLines && skipped < length && !isLineBoundary(a + skipped, b + skipped)) skipped++
  return skipped
}

/** How much it may keep of a run whose start is usable. */
export function usableLength(a: i32, b: i32, length: i32): i32 {
  while (wholeLines && length > 0 && !isLineBoundary(a + length, b + length)) length--
  return length
}

export function replaceUpTo(a: i32, b: i32): void {
  if (deltaSize < 0 || (a === keptA && b === keptB)) return
  const added = b - keptB
  if (deltaSize + HUNK_HEADER + added > MAX_DELTA) return giveUp()
  const hunk = DELTA + deltaSize
  store<i32>(hunk, bswap<i32>(keptA))
  store<i32>(hunk, bswap<i32>(a), 4)
  store<i32>(hunk, bswap<i32>(added), 8)
  memory.copy(hunk + HUNK_HEADER, TEXT + keptB, added)
  deltaSize += HUNK_HEADER + added
}

export function keep(a: i32, b: i32, length: i32): void {
  if (length === 0) return
  replaceUpTo(a, b)
  keptA = a + length
  keptB = b + length
}
