import { InvalidArgument } from "@revlog/core"
import { fromBatches } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Reader } from "./Reader.js"

export const checkLimit = ({ layout }: Reader, limit = Infinity): Effect.Effect<number, InvalidArgument> =>
  limit === Infinity || (Number.isInteger(limit) && limit >= 0)
    ? Effect.succeed(limit)
    : Effect.fail(
        new InvalidArgument({ key: layout.repository, detail: "limit must be a whole number, and not negative" })
      )

/** Maps `items` in batches of `size`. */
export const inBatches = <I, A, E>(
  items: ReadonlyArray<I>,
  size: number,
  map: (batch: ReadonlyArray<I>) => Effect.Effect<ReadonlyArray<A>, E>
): Stream.Stream<A, E> =>
  Stream.suspend(() => {
    let end = 0
    return fromBatches(
      Effect.suspend(() => (end < items.length ? map(items.slice(end, (end += size))) : Effect.succeed(undefined)))
    )
  })
