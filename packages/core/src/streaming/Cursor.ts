import { genWith } from "#effect"
import * as Effect from "effect/Effect"
import { copyBytes, noBytes } from "../kernel/bytes/bytes.js"
import type { OpenChunk } from "./chunks.js"

/** Copies ranges out of a chunk, in ascending order. After `close` it opens the chunk again if more is asked for. */
export class Cursor<E> {
  private chunk: OpenChunk<E> | undefined
  private piece = noBytes
  /** Where `piece` starts in the expanded chunk. */
  private start = 0

  constructor(private readonly open: (from: number) => Effect.Effect<OpenChunk<E>, E>) {}

  get weight(): number {
    return this.chunk?.weight ?? 0
  }

  /** Copies a range if it is in memory, which saves an effect, and returns whether it was. */
  tryCopy(from: number, length: number, into: Uint8Array, at: number): boolean {
    if (from + length > this.start + this.piece.length) return false
    copyBytes(this.piece, from - this.start, length, into, at)
    return true
  }

  /** Gives the number of bytes copied, which is less than `length` only at the end of the chunk. */
  copy(from: number, length: number, into: Uint8Array, at: number): Effect.Effect<number, E> {
    return genWith(this, function* () {
      if (!this.chunk) {
        this.chunk = yield* this.open(from)
        this.start = this.chunk.start
      }
      for (let done = 0; ;) {
        const count = Math.min(length - done, this.start + this.piece.length - from - done)
        if (count > 0) copyBytes(this.piece, from + done - this.start, count, into, at + done)
        if (count > 0 && (done += count) === length) return done
        const next = yield* this.chunk.read
        if (!next) return done
        ;[this.start, this.piece] = [this.start + this.piece.length, next]
      }
    })
  }

  readonly close: Effect.Effect<void> = Effect.suspend(() => {
    const { chunk } = this
    ;[this.chunk, this.piece, this.start] = [undefined, noBytes, 0]
    return chunk?.close ?? Effect.void
  })
}
