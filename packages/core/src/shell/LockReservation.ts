import { forkDetach, genWith, provideScope, sleep } from "#effect"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import type { LockControl } from "../ByteStore.js"
import type { CommitError } from "../StoreError.js"

const [MIN_MS, MAX_MS] = [250, 10_000]

/** Lets the first commit in `work` take over a reserved lock, if that is still held. */
export type UnderLock = <A, E, R>(work: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>

interface Reservation {
  readonly underLock: UnderLock
  readonly release: Effect.Effect<void>
  readonly expiry: Fiber.Fiber<void>
}

/**
 * Takes the store's lock early for a handle that keeps losing races, so that it wins the next one. The reservation
 * expires, since that commit may never come, or may be waiting for a writer that the lock keeps out.
 */
export class LockReservation {
  private held: Reservation | undefined

  /** Reserves the lock. `millis` is how long the last attempt took to reach its commit. */
  take(control: LockControl, key: string, millis: number): Effect.Effect<void, CommitError> {
    const lifetime = Effect.interruptible(sleep(Math.min(MIN_MS + 2 * millis, MAX_MS)))
    return Effect.uninterruptibleMask((restore) =>
      genWith(this, function* () {
        yield* this.end()
        const scope = yield* Scope.make()
        const release = Effect.uninterruptible(Scope.close(scope, Exit.void))
        const underLock = yield* Effect.onError(restore(provideScope(control.reserve(key), scope)), () => release)
        this.held = { underLock, release, expiry: yield* forkDetach(Effect.flatMap(lifetime, () => release)) }
      })
    )
  }

  /** Runs an attempt with the reserved lock, if that is still held, and ends the reservation. */
  useFor<A, E, R>(attempt: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> {
    return this.held ? Effect.ensuring(this.held.underLock(attempt), this.end()) : attempt
  }

  end(): Effect.Effect<void> {
    return Effect.suspend(() => {
      const { held } = this
      this.held = undefined
      return held ? Effect.flatMap(Fiber.interrupt(held.expiry), () => held.release) : Effect.void
    })
  }
}
