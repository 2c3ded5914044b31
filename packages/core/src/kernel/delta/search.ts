import type { Match, Region, TextPair } from "./TextPair.js"

/** A shorter match saves less than the hunk header that it costs. */
export const MIN_MATCH = 20
/** The bytes that one hash covers. */
const BLOCK = 16
const MIN_ANCHOR = 64
/** Keeps the scan linear. Whatever more lies behind a match is found when the gap before it is trimmed. */
const MAX_REACH_BACK = 4096
const MAX_TABLE_BITS = 18

/** More would take long to sort. What follows them is searched later. */
const MAX_MATCHES = 2 ** 17
/** After so many bytes with no match, only some places are tried. */
const SPARSE_AFTER = 2 ** 15
/** Then a match this many times longer than the index needs is still found. */
const MAX_SKIP = 32

/** Positions of the base's blocks, plus one, by hash. Searches that never pause can share it. */
const sharedTable = new Int32Array(2 ** MAX_TABLE_BITS)

const hashBlock = (view: DataView, at: number): number =>
  Math.imul(view.getInt32(at, true), 0x9e3779b1) +
  Math.imul(view.getInt32(at + 4, true), 0x85ebca6b) +
  Math.imul(view.getInt32(at + 8, true), 0xc2b2ae35) +
  Math.imul(view.getInt32(at + 12, true), 0x27d4eb2f)

/** Finds the matches that start in the first `window` bytes of a region. They may run on to the region's end. */
export class Search {
  /** In the order of the new text, but in any order in the base. */
  readonly matches: Array<Match> = []
  /** A match longer than what it skips, so that trusting it cannot lose more than it gains. It ends the search. */
  anchor: Match | undefined
  private readonly stride: number
  private readonly shift: number
  private table = sharedTable
  private b: number
  /** Where the last equal block was seen. */
  private hit: number
  private previous: Match

  /** Indexes the base's blocks, more thinly as there are more. */
  constructor(
    private readonly pair: TextPair,
    private readonly region: Region,
    private readonly window: number
  ) {
    const { a, b } = region
    const length = Math.min(window, region.aEnd - a)
    const stride = Math.max(length <= 2 ** 14 ? 4 : BLOCK, Math.ceil(length / 2 ** (MAX_TABLE_BITS - 1)))
    const shift = Math.max(Math.clz32(length / stride) - 2, 32 - MAX_TABLE_BITS)
    const view = pair.baseView
    sharedTable.fill(0, 0, 1 << (32 - shift))
    // Backwards, so that of equal blocks the nearest stays.
    for (let at = a + length - BLOCK; at >= a; at -= stride) sharedTable[hashBlock(view, at) >>> shift] = at + 1
    pair.effort += (length / stride) | 0
    this.stride = stride
    this.shift = shift
    this.b = this.hit = b
    this.previous = { a, b, length: 0 }
  }

  /** Goes on for a step, and says whether it has ended. */
  advance(): boolean {
    const { pair, region, stride } = this
    const end = Math.min(region.b + this.window, region.bEnd) - BLOCK + 1
    while (this.b < end && !this.anchor && this.matches.length < MAX_MATCHES) {
      if (pair.needsPause()) {
        if (this.table === sharedTable) this.table = sharedTable.slice(0, 1 << (32 - this.shift))
        return false
      }
      // Any run of `stride` places meets a match in step with the index.
      const isSparse = this.b - this.hit > SPARSE_AFTER
      const tried = isSparse ? stride : SPARSE_AFTER
      const skip = isSparse ? Math.min((this.b - this.hit) >>> 7, MAX_SKIP * stride) : 0
      if (!this.tryUpTo(Math.min(this.b + tried, end))) this.b += skip
    }
    return true
  }

  /** Says whether it has stopped at an equal block. */
  private tryUpTo(end: number): boolean {
    const { pair, region, table, shift } = this
    const { baseView, textView } = pair
    for (let { b } = this; b < end; b++) {
      const a = table[hashBlock(textView, b) >>> shift]! - 1
      if (a < 0 || baseView.getInt32(a, true) !== textView.getInt32(b, true)) continue
      const after = pair.equalAfter(a, b, Math.min(region.aEnd - a, region.bEnd - b))
      if (after < BLOCK) continue
      pair.effort += b - this.b
      this.b = this.hit = b + this.consider(a, b, after)
      return true
    }
    pair.effort += end - this.b
    this.b = end
    return false
  }

  /** Gives how far on the next place to try is. */
  private consider(a: number, b: number, after: number): number {
    const { pair, region, previous } = this
    const reach = Math.min(a - region.a, b - previous.b - previous.length, MAX_REACH_BACK)
    let before = pair.equalBefore(a, b, reach)
    // Where an edit repeats its surroundings, the matches on its two sides both claim some bytes of the base.
    const claimed = previous.a + previous.length
    if (a - before >= previous.a && a + after > claimed) before = Math.min(before, a - claimed)
    const match = pair.usable(a - before, b - before, before + after)
    const skipped = Math.max(match.a - region.a, match.b - region.b)
    if (match.length >= Math.max(skipped, MIN_ANCHOR, this.window / 8)) this.anchor = match
    else if (match.length >= MIN_MATCH) this.matches.push((this.previous = match))
    return before + after >= MIN_MATCH ? after : 1
  }
}
