/** The lock of a key, as commits and core use it. Whoever takes it first ends what the last holder left unfinished. */
import type { CommitError, HeldLock, LockControl } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import type { Disk } from "../disk/Disk.js"
import { journalOf } from "../disk/names.js"
import { pause } from "../disk/pause.js"
import type { Restore } from "../disk/writing.js"
import { recover, sweep } from "../journal/recover.js"
import type { Lock, LockFiles } from "../lock/LockFiles.js"

/** A lock that was taken ahead of its commit. Whoever gets it out of here releases it. */
interface Reservation {
  readonly locking: Locking
  readonly key: string
  lock: Lock | undefined
}

const currentReservation = FiberRef.unsafeMake<Reservation | undefined>(undefined)

const takeFrom = (reservation: Reservation): Lock | undefined => {
  const { lock } = reservation
  reservation.lock = undefined
  return lock
}

export class Locking {
  constructor(
    private readonly disk: Disk,
    private readonly files: LockFiles
  ) {}

  readonly service: LockControl = {
    hold: (key, millis, work) => Effect.flatMap(this.disk.check(key), () => this.hold(key, millis, work)),
    find: (key) => Effect.flatMap(this.disk.check(key), () => this.files.find(key)),
    free: (key, lock) => Effect.flatMap(this.disk.check(key), () => this.free(key, lock))
  }

  /** To be run uninterruptibly; it waits under `restore`. */
  acquire(key: string, restore: Restore): Effect.Effect<Lock, CommitError> {
    return Effect.flatMap(FiberRef.get(currentReservation), (reservation) => {
      const reserved = reservation?.locking === this && reservation.key === key && takeFrom(reservation)
      if (reserved) return Effect.succeed(reserved)
      return Effect.flatMap(this.files.acquire(key, restore), (lock) => this.tidy(key, lock))
    })
  }

  private tidy(key: string, lock: Lock): Effect.Effect<Lock, CommitError> {
    return recover(this.disk, key).pipe(
      Effect.flatMap(() => (lock.wasBroken ? sweep(this.disk, key) : Effect.void)),
      Effect.as(lock),
      Effect.onError(() => lock.release)
    )
  }

  private hold<A, E, R>(
    key: string,
    millis: number,
    work: Effect.Effect<A, E, R>
  ): Effect.Effect<A, E | CommitError, R> {
    return Effect.uninterruptibleMask((restore) =>
      Effect.gen(this, function* () {
        const reservation: Reservation = { locking: this, key, lock: yield* this.acquire(key, restore) }
        const giveUp = Effect.uninterruptible(Effect.suspend(() => takeFrom(reservation)?.release ?? Effect.void))
        // The work may be waiting for one of the rivals that the lock keeps out.
        const expiry = yield* Effect.fork(Effect.interruptible(Effect.flatMap(pause(millis), () => giveUp)))
        const end = Effect.flatMap(Fiber.interrupt(expiry), () => giveUp)
        return yield* Effect.ensuring(restore(Effect.locally(work, currentReservation, reservation)), end)
      })
    )
  }

  private free(key: string, condemned: HeldLock | undefined): Effect.Effect<boolean, CommitError> {
    return Effect.gen(this, function* () {
      if (!(yield* this.files.exists(key)) && !(yield* this.disk.stat(journalOf(key)))) return true
      const lock = yield* this.files.tryAcquire(key, condemned)
      if (lock) yield* (yield* this.tidy(key, lock)).release
      return lock !== undefined
    }).pipe(Effect.uninterruptible)
  }
}
