import { genWith, pullFrom } from "#effect"
import { createView } from "@noble/hashes/utils.js"
import { allocate } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import { concatUint8Arrays } from "uint8array-extras"
import { BadBundle } from "../ExchangeError.js"

/** Gives the next bytes each time that it is run, and `undefined` at the end. */
export type Source<E> = Effect.Effect<Uint8Array | undefined, E>

export type Reading<A, E> = Effect.Effect<A, E | BadBundle>

export const sourceOf = <E, R>(
  stream: Stream.Stream<Uint8Array, E, R>
): Effect.Effect<Source<E>, never, R | Scope.Scope> =>
  Effect.map(pullFrom(stream), (pull) => {
    let waiting: Iterator<Uint8Array, undefined> | undefined
    const next: Source<E> = Effect.suspend(() => {
      const bytes = waiting?.next().value
      if (bytes) return Effect.succeed(bytes)
      return Effect.flatMap(pull, (batch) => (batch ? ((waiting = batch.values()), next) : Effect.succeed(undefined)))
    })
    return next
  })

/** Reads exact lengths from a source. What it gives may be a view of the source's bytes. */
export class Input<E> {
  private held: Uint8Array = new Uint8Array()
  private at = 0
  private hasEnded = false

  constructor(private readonly source: Source<E | BadBundle>) {}

  /** One byte or more, up to `most`; `undefined` at the end. */
  some(most = Infinity): Reading<Uint8Array | undefined, E> {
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
  upTo(length: number): Reading<Uint8Array, E> {
    return Effect.suspend(() =>
      this.at + length <= this.held.length ? Effect.succeed(this.cut(length)) : this.gather(length)
    )
  }

  /** Reads exactly `length` bytes. `what` names them in the error message. */
  take(length: number, what: string): Reading<Uint8Array, E> {
    return Effect.flatMap(this.upTo(length), (bytes) =>
      bytes.length === length ? Effect.succeed(bytes) : Effect.fail(endsInside(what))
    )
  }

  int32(what: string): Reading<number, E> {
    return Effect.map(this.take(4, what), (bytes) => createView(bytes).getInt32(0))
  }

  /** Pushes bytes back, to be read next. */
  putBack(bytes: Uint8Array): void {
    ;[this.held, this.at] = [concatUint8Arrays([bytes, this.held.subarray(this.at)]), 0]
  }

  /** Hands the bytes that it has read ahead back to the input that its source reads. */
  giveBackTo(source: Input<E>): void {
    if (source !== this) source.putBack(this.cut(this.held.length - this.at))
  }

  /** All that is left, or `undefined` if that is more than `most`. */
  rest(most: number): Reading<Uint8Array | undefined, E> {
    return genWith(this, function* () {
      const parts: Array<Uint8Array> = []
      for (let size = 0, part; (part = yield* this.some()); parts.push(part))
        if ((size += part.length) > most) return undefined
      return concatUint8Arrays(parts)
    })
  }

  /** Skips to the end, and returns how many bytes that was. */
  skipRest(): Reading<number, E> {
    return genWith(this, function* () {
      let size = 0
      for (let part; (part = yield* this.some());) size += part.length
      return size
    })
  }

  private cut(length: number): Uint8Array {
    return this.held.subarray(this.at, (this.at += length))
  }

  private gather(length: number): Reading<Uint8Array, E> {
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

export const endsInside = (what: string): BadBundle =>
  new BadBundle({ reason: "Truncated", detail: `it ends inside ${what}` })
