import { sameBytes } from "#platform"
import { createView } from "@noble/hashes/utils.js"

/** `length` bytes that are equal at `a` in the base and at `b` in the new text. */
export interface Match {
  readonly a: number
  readonly b: number
  readonly length: number
}

/** The part of each text that is still to be compared. */
export interface Region {
  readonly a: number
  readonly aEnd: number
  readonly b: number
  readonly bEnd: number
}

export const NEWLINE = 0x0a
/** Below this, a call to the native compare costs more than a loop. */
const NATIVE_RUN = 256
const LONGEST_STEP = 2 ** 16
/** The work between two pauses, in positions hashed or the like. It takes a few milliseconds. */
const EFFORT_OF_A_STEP = 2 ** 17

/** The two texts of a diff, and the ways to measure what they share. */
export class TextPair {
  readonly baseView: DataView
  readonly textView: DataView
  /** The work done since the last pause. */
  effort = 0

  constructor(
    readonly base: Uint8Array,
    readonly text: Uint8Array,
    private readonly wholeLines: boolean
  ) {
    this.baseView = createView(base)
    this.textView = createView(text)
  }

  needsPause(): boolean {
    if ((this.effort += 8) < EFFORT_OF_A_STEP) return false
    this.effort = 0
    return true
  }

  /** How many bytes from `a` and `b` on are equal, up to `limit`. */
  equalAfter(a: number, b: number, limit: number): number {
    return this.equalRun(a, b, limit, 1)
  }

  /** How many bytes before `a` and `b` are equal, up to `limit`. */
  equalBefore(a: number, b: number, limit: number): number {
    return this.equalRun(a, b, limit, -1)
  }

  /** The part of an equal run that a delta may keep: all of it, or its whole lines. */
  usable(a: number, b: number, length: number): Match {
    if (!this.wholeLines) return { a, b, length }
    let start = 0
    let end = length
    while (start < end && !this.isLineBoundary(a + start, b + start)) start++
    while (end > start && !this.isLineBoundary(a + end, b + end)) end--
    return { a: a + start, b: b + start, length: end - start }
  }

  private isLineBoundary(a: number, b: number): boolean {
    const { base, text } = this
    const startsLines = (a === 0 || base[a - 1] === NEWLINE) && (b === 0 || text[b - 1] === NEWLINE)
    return startsLines || (a === base.length && b === text.length)
  }

  /**
   * Measures a run of equal bytes. Most are short. Longer ones are crossed by native compares whose size doubles, and
   * halves again near the end.
   */
  private equalRun(a: number, b: number, limit: number, direction: 1 | -1): number {
    let length = this.compareBytewise(a, b, 0, Math.min(limit, NATIVE_RUN), direction)
    if (length < NATIVE_RUN) return length
    let isGrowing = true
    for (let step = 4 * NATIVE_RUN; step >= NATIVE_RUN;) {
      const offset = direction === 1 ? length : -length - step
      if (step <= limit - length && sameBytes(this.base, a + offset, this.text, b + offset, step)) length += step
      else isGrowing = false
      step = isGrowing ? Math.min(step * 2, LONGEST_STEP) : step >> 1
    }
    this.effort += length >>> 7
    return this.compareBytewise(a, b, length, limit, direction)
  }

  private compareBytewise(a: number, b: number, length: number, limit: number, direction: 1 | -1): number {
    const { base, text, baseView, textView } = this
    for (; length + 4 <= limit; length += 4) {
      const offset = direction === 1 ? length : -length - 4
      if (baseView.getInt32(a + offset, true) !== textView.getInt32(b + offset, true)) break
    }
    for (; length < limit; length++) {
      const offset = direction === 1 ? length : -length - 1
      if (base[a + offset] !== text[b + offset]) break
    }
    return length
  }
}
