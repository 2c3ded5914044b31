import { genWith, makeSemaphore } from "#effect"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import type { Writing } from "../bytes/Output.js"

const repliesAtOnce = 4
const maxStallSeconds = 20

/**
 * Limits how many long replies are made at once, since each holds much of the history's indexes in memory. A reply
 * whose client has stalled for 20 seconds in all releases its permit and continues, so that slow clients cannot starve
 * others.
 */
export class CloneLimiter {
  private readonly permits = makeSemaphore(repliesAtOnce)

  limit<E>(writing: Writing<E>): Writing<E> {
    return (sink) =>
      genWith(this, function* () {
        const hasPermit = yield* Deferred.make<void>()
        let isStalled = false
        const holdPermit = Effect.gen(function* () {
          yield* Deferred.succeed(hasPermit, undefined)
          for (let seconds = 0; seconds < maxStallSeconds; seconds += Number(isStalled)) yield* Effect.sleep("1 second")
        })
        yield* Effect.forkScoped(this.permits.withPermits(1)(holdPermit))
        yield* Deferred.await(hasPermit)
        yield* writing((piece) =>
          Effect.suspend(() => {
            isStalled = true
            return Effect.map(sink(piece), () => void (isStalled = false))
          })
        )
      }).pipe(Effect.scoped)
  }
}
