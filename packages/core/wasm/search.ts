/** Finds matches as `kernel/delta/search.ts` does, but gives up where that would need its ways to save time. */
import { BASE, equalAfter, equalBefore, giveUp, keptA, keptB, TEXT, unusableStart, usableLength } from "./textPair"

export const MIN_MATCH: i32 = 20
export const MAX_MATCHES: i32 = 512
/** A match is its start in the base, its start in the text, and its length. */
export const MATCH: i32 = 12

const BLOCK: i32 = 16
const MIN_ANCHOR: i32 = 64
const MAX_REACH_BACK: i32 = 4096
const PATIENCE: i32 = 1 << 15

/** Positions of the base's blocks, plus one, by hash. It has at most eight slots for each block of `MAX_BASE`. */
const table: usize = memory.data(4 << 18, 16)

/** The match that ended the last search, if its length is not 0. */
export const anchor: usize = memory.data(MATCH, 4)

export function aOf(match: usize): i32 {
  return load<i32>(match)
}

export function bOf(match: usize): i32 {
  return load<i32>(match, 4)
}

export function lengthOf(match: usize): i32 {
  return load<i32>(match, 8)
}

export function setMatch(match: usize, a: i32, b: i32, length: i32): void {
  store<i32>(match, a)
  store<i32>(match, b, 4)
  store<i32>(match, length, 8)
}

function slotOf(block: usize, shift: i32): usize {
  const first = load<u32>(block) * 0x9e3779b1 + load<u32>(block, 4) * 0x85ebca6b
  return table + 4 * ((first + load<u32>(block, 8) * 0xc2b2ae35 + load<u32>(block, 12) * 0x27d4eb2f) >>> shift)
}

/** Gives the shift that takes a hash to its slot. */
function indexBase(length: i32): i32 {
  const stride = length <= 1 << 14 ? 4 : BLOCK
  const shift = clz(length / stride) - 2
  memory.fill(table, 0, 4 << (32 - shift))
  for (let at = keptA + length - BLOCK; at >= keptA; at -= stride) store<i32>(slotOf(BASE + at, shift), at + 1)
  return shift
}

/** Lists the matches that start within `window` bytes of the last one kept, and gives their number. */
export function search(aEnd: i32, bEnd: i32, window: i32, matches: usize): i32 {
  const shift = indexBase(min(window, aEnd - keptA))
  let count = 0
  let previousA = keptA
  let claimedA = keptA
  let claimedB = keptB
  setMatch(anchor, 0, 0, 0)
  for (let b = keptB, hit = b, end = min(b + window, bEnd) - BLOCK + 1; b < end; b++) {
    if (b - hit > PATIENCE || count === MAX_MATCHES) {
      giveUp()
      return 0
    }
    const a = load<i32>(slotOf(TEXT + b, shift)) - 1
    if (a < 0 || load<i32>(BASE + a) !== load<i32>(TEXT + b)) continue
    const after = equalAfter(a, b, min(aEnd - a, bEnd - b))
    if (after < BLOCK) continue

    let before = equalBefore(a, b, min(min(a - keptA, b - claimedB), MAX_REACH_BACK))
    if (a - before >= previousA && a + after > claimedA) before = min(before, a - claimedA)
    const reach = before - unusableStart(a - before, b - before, before + after)
    const length = usableLength(a - reach, b - reach, reach + after)
    if (length >= max(max(a - keptA, b - keptB) - reach, max(MIN_ANCHOR, window >> 3))) {
      setMatch(anchor, a - reach, b - reach, length)
      break
    }
    if (length >= MIN_MATCH) {
      setMatch(matches + MATCH * count++, a - reach, b - reach, length)
      previousA = a - reach
      claimedA = previousA + length
      claimedB = b - reach + length
    }
    if (before + after >= MIN_MATCH) b += after - 1
    hit = b
  }
  return count
}
