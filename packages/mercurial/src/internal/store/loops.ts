/** Loops for work that is done once for each of thousands of revlogs, where schedules and fibers cost more than it does. */
import { catchAll, sleep } from "#effect"
import * as Effect from "effect/Effect"

export interface Tagged {
  readonly _tag: string
}

const maxAttempts = 6

/** Tries again if a file was replaced between two reads, as when Mercurial splits a revlog. */
export const retryStale = <A, E extends Tagged, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> => {
  const attempt = (left: number): Effect.Effect<A, E, R> =>
    catchAll(effect, (error) => (error._tag === "StaleSnapshot" && left > 1 ? attempt(left - 1) : Effect.fail(error)))
  return attempt(maxAttempts)
}

const maxDoubts = 4
const maxPauseMillis = 100

/** A random wait that grows with each lost race. The first two retries are at once. */
export const backOff = (losses: number): Effect.Effect<void> =>
  losses <= 2 ? Effect.void : sleep(Math.random() * Math.min(2 ** losses, maxPauseMillis))

/** For work that looks before it writes, and so can be done twice: tries again after a lost race or a lost reply. */
export const retryLost = <A, E extends Tagged, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> => {
  const attempt = (losses: number, doubts: number): Effect.Effect<A, E, R> =>
    catchAll(work, (error) => {
      if (error._tag === "OutcomeUnknown" && doubts < maxDoubts) return attempt(losses, doubts + 1)
      if (error._tag !== "Conflict" && error._tag !== "StaleSnapshot") return Effect.fail(error)
      return Effect.flatMap(backOff(losses + 1), () => attempt(losses + 1, doubts))
    })
  return attempt(0, 0)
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
