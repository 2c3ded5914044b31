import type { Match, Region, TextPair } from "./TextPair.js"

/** A shorter match saves less than the hunk header that it costs. */
export const MIN_MATCH = 20
/** The bytes that one hash covers. */
const BLOCK = 16
const MIN_ANCHOR = 64
/**
 * Limits how far a match is extended backwards, which keeps the scan linear. The rest is found when the gap before it
 * is trimmed.
 */
const MAX_REACH_BACK = 4096
const MAX_TABLE_BITS = 18

/** More matches would take long to sort. The text after them is searched later. */
const MAX_MATCHES = 2 ** 17
/** After this many bytes without a match, only some positions are tried. */
const SPARSE_AFTER = 2 ** 15
/** While positions are skipped, a match of this many strides is still found. */
const MAX_SKIP = 32

/** A hash table of the base's blocks, holding positions plus one. A search copies it before it pauses. */
const sharedTable = new Int32Array(2 ** MAX_TABLE_BITS)

const hashBlock = (view: DataView, at: number): number =>
  Math.imul(view.getInt32(at, true), 0x9e3779b1) +
  Math.imul(view.getInt32(at + 4, true), 0x85ebca6b) +
  Math.imul(view.getInt32(at + 8, true), 0xc2b2ae35) +
  Math.imul(view.getInt32(at + 12, true), 0x27d4eb2f)

/** Finds the matches that start in the first `window` bytes of a region. They may run on to the region's end. */
export class Search {
  /** The matches found, in the order of the new text. */
  readonly matches: Array<Match> = []
  /**
   * A match that is longer than the text it skips, so that keeping it cannot lose more than it gains. It ends the
   * search.
   */
  anchor: Match | undefined
  private readonly stride: number
  private readonly shift: number
  private table = sharedTable
  private b: number
  /** Where the last equal block was seen. */
  private hit: number
  private previous: Match

  /** Indexes the base's blocks. A larger window is sampled with a larger stride. */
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

  /** Searches until the next pause, and returns whether the search has ended. */
  advance(): boolean {
    const { pair, region, stride } = this
    const end = Math.min(region.b + this.window, region.bEnd) - BLOCK + 1
    while (this.b < end && !this.anchor && this.matches.length < MAX_MATCHES) {
      if (pair.needsPause()) {
        if (this.table === sharedTable) this.table = sharedTable.slice(0, 1 << (32 - this.shift))
        return false
      }
      // Any `stride` consecutive positions include one that lines up with an indexed block.
      const isSparse = this.b - this.hit > SPARSE_AFTER
      const tried = isSparse ? stride : SPARSE_AFTER
      const skip = isSparse ? Math.min((this.b - this.hit) >>> 7, MAX_SKIP * stride) : 0
      if (!this.tryUpTo(Math.min(this.b + tried, end))) this.b += skip
    }
    return true
  }

  /** Tries positions up to `end`, and returns whether it stopped at an equal block. */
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

  /** Records a match, and returns the distance to the next position to try. */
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
