/**
 * The bridge between plain functions and effects. Rebuilding a text is plain code, which finds what it needs in memory
 * nearly every time. When it does not, it throws a `Pending`; `resolving` supplies what was missing and runs it again.
 * So such code changes nothing but caches until it has all that it needs.
 */
import * as Effect from "effect/Effect"
import * as Errors from "../revlog/RevlogError.js"
import { StaleSnapshot } from "../store/StoreError.js"

/** Not an `Error`, whose stack would cost more than the read. */
export class Pending {
  constructor(readonly supply: Effect.Effect<void, Errors.ReadError>) {}
}

const failures = [...Object.values(Errors), StaleSnapshot]

/** Runs `work`, which throws a `Pending` or one of the failures `E`. Anything else that it throws is a defect. */
export const resolving = <A, E = Errors.ReadError>(work: () => A): Effect.Effect<A, E> =>
  Effect.suspend(() => {
    try {
      return Effect.succeed(work())
    } catch (thrown) {
      if (thrown instanceof Pending)
        return Effect.zipRight(thrown.supply as Effect.Effect<void, E>, resolving<A, E>(work))
      if (failures.some((failure) => thrown instanceof failure)) return Effect.fail(thrown as E)
      throw thrown
    }
  })
