import { genWith } from "#effect"
import * as Effect from "effect/Effect"
import { wordAt } from "../kernel/bytes/bytes.js"
import { END, ENDS_IN_HEADER, ENDS_IN_HUNK, HEADER, hunkProblem, LENGTH, START } from "../kernel/delta/hunks.js"
import type { Cursor } from "./Cursor.js"

/** Three numbers for each part of a window that is still to be filled: its place there, its start in a text, and its length. */
export type Gaps = Array<number>

/** One delta of a chain. It is read once from start to end, as the windows of the text go by. */
export class DeltaLayer<E> {
  /** How far its text has been dealt with. */
  reached = 0
  /** The size of its text, which is known once the delta has ended. */
  size = Infinity

  /** Where the bytes of the current hunk lie in the delta and in the text, and how many they are. */
  private inDelta = 0
  private inText = 0
  private length = 0
  /** Where the hunk ends in the base. */
  private baseEnd = 0
  /** What turns a position in the text before the hunk into one in the base. */
  private shift = 0
  private readonly header = new Uint8Array(HEADER)

  constructor(
    readonly cursor: Cursor<E>,
    private readonly baseSize: number,
    private readonly malformed: (detail: string) => E
  ) {}

  /**
   * Fills the parts of `gaps` that the delta writes, and gives the rest as gaps in its base. It stops early at the end of its
   * text, or once it has passed `maxRead` bytes of the delta.
   */
  fill(window: Uint8Array, gaps: Gaps, maxRead = Infinity): Effect.Effect<Gaps, E> {
    return genWith(this, function* () {
      const [{ cursor, header }, rest, stop] = [this, new Array<number>(), this.inDelta + this.length + maxRead]
      for (let i = 0; i < gaps.length; i += 3) {
        for (let at = gaps[i]!, start = gaps[i + 1]!, left = gaps[i + 2]!; left > 0;) {
          while (this.size === Infinity && start >= this.inText + this.length) {
            const next = this.inDelta + this.length
            if (next > stop) return rest
            const read = cursor.tryCopy(next, HEADER, header, 0) ? HEADER : yield* cursor.copy(next, HEADER, header, 0)
            const problem = this.advance(read)
            if (problem) return yield* Effect.fail(this.malformed(problem))
          }
          if (start >= this.size) return rest
          const isKept = start < this.inText
          const count = Math.min(left, this.inText + (isKept ? 0 : this.length) - start)
          const from = this.inDelta + start - this.inText
          if (isKept) rest.push(at, start + this.shift, count)
          else if (!cursor.tryCopy(from, count, window, at) && (yield* cursor.copy(from, count, window, at)) < count)
            return yield* Effect.fail(this.malformed(ENDS_IN_HUNK))
          at += count
          left -= count
          this.reached = start += count
        }
      }
      return rest
    })
  }

  /** Moves to the hunk of whose header `read` bytes were there. The end of the delta counts as an empty hunk. */
  private advance(read: number): string | undefined {
    const { header, baseSize } = this
    if (read > 0 && read < HEADER) return ENDS_IN_HEADER
    const start = read === 0 ? baseSize : wordAt(header, START)
    const end = read === 0 ? baseSize : wordAt(header, END)
    const length = read === 0 ? 0 : wordAt(header, LENGTH)
    const problem = hunkProblem(start, end, length, this.baseEnd, baseSize)
    this.shift = this.baseEnd - this.inText - this.length
    this.inDelta += this.length + HEADER
    this.inText = start - this.shift
    this.length = length
    this.baseEnd = end
    if (read === 0) this.size = this.inText
    return problem
  }
}
