/** Loops for work that is done once for each of thousands of revlogs, where schedules and fibers cost more than it does. */
import { catchAll } from "#effect"
import * as Effect from "effect/Effect"

const maxAttempts = 6

/** Tries again if a file was replaced between two reads, as when Mercurial splits a revlog. */
export const retryStale = <A, E extends { readonly _tag: string }, R>(
  effect: Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> => {
  const attempt = (left: number): Effect.Effect<A, E, R> =>
    catchAll(effect, (error) => (error._tag === "StaleSnapshot" && left > 1 ? attempt(left - 1) : Effect.fail(error)))
  return attempt(maxAttempts)
}

/** `Effect.forEach` with a fiber for each worker instead of each item. */
export const inWorkers = <A, E>(
  items: ReadonlyArray<A>,
  workers: number,
  work: (item: A) => Effect.Effect<void, E>
): Effect.Effect<void, E> =>
  Effect.suspend(() => {
    let next = 0
    const worker = Effect.whileLoop({
      while: () => next < items.length,
      body: () => work(items[next++]!),
      step: () => {}
    })
    const count = Math.min(workers >= 1 ? Math.floor(workers) : 1, items.length)
    return Effect.all(Effect.replicate(worker, count), { concurrency: "unbounded", discard: true })
  })
