import { genWith } from "#effect"
import { allocate } from "#platform"
import * as Effect from "effect/Effect"
import { concatUint8Arrays } from "uint8array-extras"
import type { Source } from "./Source.js"

/** Reads exact lengths from a source. What it gives may be a view of the source's bytes. */
export class SourceReader<E> {
  private held: Uint8Array = new Uint8Array()
  private at = 0
  private hasEnded = false

  constructor(private readonly source: Source<E>) {}

  /** One byte or more, up to `most`; `undefined` at the end. */
  some(most = Infinity): Effect.Effect<Uint8Array | undefined, E> {
    return Effect.suspend(() => {
      if (this.at < this.held.length) return Effect.succeed(this.cut(Math.min(most, this.held.length - this.at)))
      if (this.hasEnded) return Effect.succeed(undefined)
      return Effect.flatMap(this.source, (bytes) => {
        if (bytes) [this.held, this.at] = [bytes, 0]
        else this.hasEnded = true
        return this.some(most)
      })
    })
  }

  /** Fewer than `length` only at the end. */
  upTo(length: number): Effect.Effect<Uint8Array, E> {
    return Effect.suspend(() =>
      this.at + length <= this.held.length ? Effect.succeed(this.cut(length)) : this.gather(length)
    )
  }

  /** Pushes bytes back, to be read next. */
  putBack(bytes: Uint8Array): void {
    ;[this.held, this.at] = [concatUint8Arrays([bytes, this.held.subarray(this.at)]), 0]
  }

  /** Hands the bytes that it has read ahead back to the input that its source reads. */
  giveBackTo(source: SourceReader<E>): void {
    if (source !== this) source.putBack(this.cut(this.held.length - this.at))
  }

  /** All that is left, or `undefined` if that is more than `most`. */
  rest(most: number): Effect.Effect<Uint8Array | undefined, E> {
    return genWith(this, function* () {
      const parts: Array<Uint8Array> = []
      for (let size = 0, part; (part = yield* this.some()); parts.push(part))
        if ((size += part.length) > most) return undefined
      return concatUint8Arrays(parts)
    })
  }

  /** Skips to the end, and returns how many bytes that was. */
  skipRest(): Effect.Effect<number, E> {
    return genWith(this, function* () {
      let size = 0
      for (let part; (part = yield* this.some());) size += part.length
      return size
    })
  }

  private cut(length: number): Uint8Array {
    return this.held.subarray(this.at, (this.at += length))
  }

  private gather(length: number): Effect.Effect<Uint8Array, E> {
    return genWith(this, function* () {
      // The length comes from the sender, so the full buffer is allocated only after 4 MiB have really arrived.
      let whole = allocate(Math.min(length, 2 ** 22))
      let size = 0
      for (let part; size < length && (part = yield* this.some(length - size)); size += part.length) {
        if (size + part.length > whole.length) {
          const longer = allocate(length)
          longer.set(whole.subarray(0, size))
          whole = longer
        }
        whole.set(part, size)
      }
      return whole.subarray(0, size)
    })
  }
}
