import { makeSemaphore } from "#effect"
import * as Effect from "effect/Effect"

/** Memoizes a success. `Effect.cached` keeps failures, and in Effect 3's `Cache` one interrupted caller interrupts all. */
export const once = <A, E>(effect: Effect.Effect<A, E>): Effect.Effect<A, E> => {
  const turn = makeSemaphore(1)
  let result: Effect.Effect<A, E> | undefined
  const first = Effect.tap(effect, (value) => Effect.sync(() => (result = Effect.succeed(value))))
  return Effect.suspend(() => result ?? turn.withPermits(1)(Effect.suspend(() => result ?? first)))
}
