import type { Match, Region, TextPair } from "./TextPair.js"

/** A shorter match saves less than the hunk header that it costs. */
export const MIN_MATCH = 20
/** The bytes that one hash covers. */
const BLOCK = 16
const MIN_ANCHOR = 64
/** Keeps the scan linear. Whatever more lies behind a match is found when the gap before it is trimmed. */
const MAX_REACH_BACK = 4096
const MAX_TABLE_BITS = 18

/** Positions of the base's blocks, plus one, by hash. A search runs to its end, so all can share it. */
const table = new Int32Array(2 ** MAX_TABLE_BITS)

const hashBlock = (view: DataView, at: number): number =>
  Math.imul(view.getInt32(at, true), 0x9e3779b1) +
  Math.imul(view.getInt32(at + 4, true), 0x85ebca6b) +
  Math.imul(view.getInt32(at + 8, true), 0xc2b2ae35) +
  Math.imul(view.getInt32(at + 12, true), 0x27d4eb2f)

/** Fills the table with blocks from `start` to `end`, more thinly as there are more. Returns the shift for a hash. */
const indexBlocks = (view: DataView, start: number, end: number): number => {
  const length = end - start
  const stride = Math.max(length <= 2 ** 14 ? 4 : BLOCK, Math.ceil(length / 2 ** (MAX_TABLE_BITS - 1)))
  const shift = Math.max(Math.clz32(length / stride) - 2, 32 - MAX_TABLE_BITS)
  table.fill(0, 0, 2 ** (32 - shift))
  // Backwards, so that of equal blocks the nearest stays.
  for (let at = end - BLOCK; at >= start; at -= stride) table[hashBlock(view, at) >>> shift] = at + 1
  return shift
}

export interface Found {
  /** In the order of the new text, but in any order in the base. */
  readonly matches: ReadonlyArray<Match>
  /** A match longer than what it skips, so that trusting it cannot lose more than it gains. It ends the search. */
  readonly anchor: Match | undefined
}

/** Finds the matches that start in the first `window` bytes of a region. They may run on to the region's end. */
export const search = (pair: TextPair, region: Region, window: number): Found => {
  const shift = indexBlocks(pair.baseView, region.a, Math.min(region.a + window, region.aEnd))
  const lastBlock = Math.min(region.b + window, region.bEnd) - BLOCK
  const matches: Array<Match> = []
  let previous: Match = { a: region.a, b: region.b, length: 0 }

  for (let b = region.b; b <= lastBlock; b++) {
    const a = table[hashBlock(pair.textView, b) >>> shift]! - 1
    if (a < 0 || pair.baseView.getInt32(a, true) !== pair.textView.getInt32(b, true)) continue
    const after = pair.equalAfter(a, b, Math.min(region.aEnd - a, region.bEnd - b))
    if (after < BLOCK) continue

    const reach = Math.min(a - region.a, b - previous.b - previous.length, MAX_REACH_BACK)
    let before = pair.equalBefore(a, b, reach)
    // Where an edit repeats its surroundings, the matches on its two sides both claim some bytes of the base.
    const claimed = previous.a + previous.length
    if (a - before >= previous.a && a + after > claimed) before = Math.min(before, a - claimed)
    const match = pair.usable(a - before, b - before, before + after)
    if (before + after >= MIN_MATCH) b += after - 1
    if (match.length < MIN_MATCH) continue

    const skipped = Math.max(match.a - region.a, match.b - region.b)
    if (match.length >= Math.max(skipped, MIN_ANCHOR, window / 8)) return { matches, anchor: match }
    matches.push(match)
    previous = match
  }
  return { matches, anchor: undefined }
}
