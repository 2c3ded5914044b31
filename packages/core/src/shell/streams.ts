/**
 * Core builds its streams on `paginate`, since `Stream.flatMap` and `mapEffect` would add 10 kB to a browser's bundle.
 */
import { paginate } from "#effect"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Stream from "effect/Stream"

/** The items of each batch, until there is none. */
export const inBatches = <A, E>(next: () => Effect.Effect<ReadonlyArray<A>, E> | undefined): Stream.Stream<A, E> =>
  paginate<undefined, A, E>(undefined, () => {
    const batch = next()
    return batch ? Effect.map(batch, (items) => [items, Option.some(undefined)]) : Effect.succeed([[], Option.none()])
  })
