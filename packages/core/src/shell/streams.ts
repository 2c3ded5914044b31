/** Core makes its streams of these. `Stream.flatMap` and `mapEffect` would add 10 kB to a browser's bundle. */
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

/** Gets one result at a time, as it is asked for. */
export const oneByOne = <I, A, E>(
  items: ReadonlyArray<I>,
  get: (item: I) => Effect.Effect<A, E>
): Stream.Stream<A, E> =>
  paginate<number, A, E>(0, (at) =>
    at < items.length
      ? Effect.map(get(items[at]!), (result) => [[result], Option.some(at + 1)])
      : Effect.succeed([[], Option.none()])
  )
