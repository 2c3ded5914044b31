import { genWith, makeSemaphore } from "#effect"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import type { Writing } from "../bytes/Output.js"

const repliesAtOnce = 4
const patienceSeconds = 20

/**
 * Long replies are made a few at a time, since each holds much of the history's indexes in memory. One whose client has
 * kept it waiting for long gives its turn to the next and goes on, so that slow clients cannot keep others out.
 */
export class Turns {
  private readonly turns = makeSemaphore(repliesAtOnce)

  take<E>(writing: Writing<E>): Writing<E> {
    return (sink) =>
      genWith(this, function* () {
        const hasCome = yield* Deferred.make<void>()
        let isKeptWaiting = false
        const turn = Effect.gen(function* () {
          yield* Deferred.succeed(hasCome, undefined)
          for (let seconds = 0; seconds < patienceSeconds; seconds += Number(isKeptWaiting))
            yield* Effect.sleep("1 second")
        })
        yield* Effect.forkScoped(this.turns.withPermits(1)(turn))
        yield* Deferred.await(hasCome)
        yield* writing((piece) =>
          Effect.suspend(() => {
            isKeptWaiting = true
            return Effect.map(sink(piece), () => void (isKeptWaiting = false))
          })
        )
      }).pipe(Effect.scoped)
  }
}
