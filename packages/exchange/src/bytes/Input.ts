import { pullFrom } from "#effect"
import { createView } from "@noble/hashes/utils.js"
import { type Source, SourceReader, unbatched } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import { BadBundle } from "../ExchangeError.js"

export type Reading<A, E> = Effect.Effect<A, E | BadBundle>

export const sourceOf = <E, R>(
  stream: Stream.Stream<Uint8Array, E, R>
): Effect.Effect<Source<E>, never, R | Scope.Scope> => Effect.map(pullFrom(stream), unbatched)

/** Reads a bundle or a request, which must not end early. */
export class Input<E> extends SourceReader<E | BadBundle> {
  /** Reads exactly `length` bytes. `what` names them in the error message. */
  take(length: number, what: string): Reading<Uint8Array, E> {
    return Effect.flatMap(this.upTo(length), (bytes) =>
      bytes.length === length ? Effect.succeed(bytes) : Effect.fail(endsInside(what))
    )
  }

  /** The next `length` bytes, a piece at a time. */
  limited(length: number, what: string): Source<E | BadBundle> {
    const count = (bytes: Uint8Array | undefined): Source<BadBundle> =>
      bytes ? Effect.succeed(((length -= bytes.length), bytes)) : Effect.fail(endsInside(what))
    return Effect.suspend(() => (length > 0 ? Effect.flatMap(this.some(length), count) : Effect.succeed(undefined)))
  }

  int32(what: string): Reading<number, E> {
    return Effect.map(this.take(4, what), (bytes) => createView(bytes).getInt32(0))
  }
}

export const endsInside = (what: string): BadBundle =>
  new BadBundle({ reason: "Truncated", detail: `it ends inside ${what}` })
