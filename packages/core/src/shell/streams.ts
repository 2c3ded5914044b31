/**
 * Core builds its streams on `paginate`, since `Stream.flatMap` and `mapEffect` would add 10 kB to a browser's bundle.
 */
import { paginate } from "#effect"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Stream from "effect/Stream"

/** A stream of batches that are worked out only as they are asked for. It ends when `next` gives `undefined`. */
export const fromBatches = <A, E>(next: Effect.Effect<ReadonlyArray<A> | undefined, E>): Stream.Stream<A, E> =>
  paginate(undefined, () =>
    Effect.map(next, (batch) => [batch ?? [], batch ? Option.some(undefined) : Option.none()] as const)
  )
