import { allocate } from "#platform"
import { copyBytes } from "../bytes/bytes.js"
import { TooLarge } from "../bytes/Malformed.js"
import { forEachHunk, hasHunksOver, MANY_HUNKS, patch, patchedSize } from "./hunks.js"

/** A piece is three integers: its source, its start there, and its length. */
const PIECE = 3
/** The source that stands for a list's input; any other is the number of a delta. */
const INPUT = -1

/** A chain whose deltas expand to more than this is folded in stages, so that they need not all be in memory. */
const MAX_HELD_BYTES = 32 * 2 ** 20

/** Scratch space. Folds never yield, so they can share it. */
const shared = [new Int32Array(PIECE * 2 ** 14), new Int32Array(PIECE * 2 ** 14)] as const

/**
 * Applies a chain of deltas with one copy of the text. Each delta becomes a list of the pieces that make up its output,
 * and neighbouring lists are merged until one is left, so the work is in the number of hunks and not the text's size.
 */
export class Fold {
  /** The length of the text after the deltas added so far. */
  size: number
  private deltas: Array<Uint8Array> = []
  private heldBytes = 0
  /** All lists, end to end. */
  private pieces: Int32Array = shared[0]
  private used = 0
  private listEnds: Array<number> = []

  constructor(
    private base: Uint8Array,
    private readonly maxSize: number
  ) {
    this.size = base.length
  }

  /** Checks the next delta against the text so far. */
  add(delta: Uint8Array): void {
    const size = patchedSize(delta, this.size)
    if (size > this.maxSize) throw new TooLarge(size)
    // Each stage costs a copy of the text, so the pieces may take memory in proportion to it.
    const maxHunks = Math.max(MANY_HUNKS, this.size >>> 7)
    const hasManyHunks = hasHunksOver(delta, maxHunks)
    if (hasManyHunks || this.heldBytes > MAX_HELD_BYTES || this.used > 2 * PIECE * maxHunks) this.endStage()
    if (hasManyHunks) return this.applyAlone(delta, size)

    const source = this.deltas.push(delta) - 1
    this.heldBytes += delta.length
    let consumed = 0
    forEachHunk(delta, (start, end, at, length) => {
      this.push(INPUT, consumed, start - consumed)
      this.push(source, at, length)
      consumed = end
    })
    this.push(INPUT, consumed, this.size - consumed)
    this.listEnds.push(this.used)
    this.size = size
  }

  /** Writes the `size` bytes of the result. */
  writeTo(text: Uint8Array): void {
    if (this.deltas.length === 0) return text.set(this.base)
    const { pieces, end } = mergeAll(this.pieces, this.listEnds)
    for (let i = 0, at = 0; i < end; i += PIECE) {
      const source = pieces[i]!
      copyBytes(source === INPUT ? this.base : this.deltas[source]!, pieces[i + 1]!, pieces[i + 2]!, text, at)
      at += pieces[i + 2]!
    }
  }

  private endStage(): void {
    if (this.deltas.length === 0) return
    const text = allocate(this.size)
    this.writeTo(text)
    this.base = text
    this.deltas = []
    this.listEnds = []
    this.heldBytes = this.used = 0
  }

  private applyAlone(delta: Uint8Array, size: number): void {
    const text = allocate(size)
    patch(this.base, delta, text)
    this.base = text
    this.size = size
  }

  private push(source: number, start: number, length: number): void {
    if (length === 0) return
    if (this.used === this.pieces.length) {
      const grown = new Int32Array(this.used * 2)
      grown.set(this.pieces)
      this.pieces = grown
    }
    this.used = put(this.pieces, this.used, source, start, length)
  }
}

const put = (pieces: Int32Array, at: number, source: number, start: number, length: number): number => {
  pieces[at] = source
  pieces[at + 1] = start
  pieces[at + 2] = length
  return at + PIECE
}

/** Merges pairs of lists, round by round. A merged list is never longer than its two halves together. */
const mergeAll = (pieces: Int32Array, ends: Array<number>): { pieces: Int32Array; end: number } => {
  let spare: Int32Array = pieces === shared[0] || ends.length === 1 ? shared[1] : new Int32Array(pieces.length)
  for (let lists = ends.length; lists > 1; lists = (lists + 1) >> 1) {
    let start = 0
    let written = 0
    for (let i = 0; i < lists; i += 2) {
      const middle = ends[i]!
      if (i + 1 < lists) {
        written = merge(pieces, start, middle, ends[i + 1]!, spare, written)
        start = ends[i + 1]!
      } else {
        spare.set(pieces.subarray(start, middle), written)
        written += middle - start
      }
      ends[i >> 1] = written
    }
    ;[pieces, spare] = [spare, pieces]
  }
  return { pieces, end: ends[0]! }
}

/** Rewrites the list from `second` to `end`, whose input is the output of the list at `first`, over that list's input. */
const merge = (
  pieces: Int32Array,
  first: number,
  second: number,
  end: number,
  into: Int32Array,
  at: number
): number => {
  // Where the piece at `first` starts in the first list's output. Hunks are in order, so this only moves forward.
  let position = 0
  for (let i = second; i < end; i += PIECE) {
    let start = pieces[i + 1]!
    let length = pieces[i + 2]!
    if (pieces[i] !== INPUT) {
      at = put(into, at, pieces[i]!, start, length)
      continue
    }
    while (length > 0) {
      const skipped = start - position
      const available = pieces[first + 2]! - skipped
      if (available <= 0) {
        position += pieces[first + 2]!
        first += PIECE
        continue
      }
      const taken = Math.min(available, length)
      at = put(into, at, pieces[first]!, pieces[first + 1]! + skipped, taken)
      start += taken
      length -= taken
    }
  }
  return at
}
