/** The lock of a key. Whoever takes it first recovers what the last holder left unfinished. */
import { fiberLocal, genWith } from "#effect"
import type { CommitError, HeldLock, LockControl } from "@revlog/core"
import type { UnderLock } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Disk } from "../disk/Disk.js"
import { journalOf } from "../disk/names.js"
import type { Restore } from "../disk/writing.js"
import { sharersOf } from "../journal/journalFile.js"
import { recover, removeStaged } from "../journal/recover.js"
import type { Lock, LockFiles } from "../lock/LockFiles.js"

/** A lock that was taken ahead of its commit. Whoever takes it out of this record releases it. */
interface Reservation {
  readonly locking: Locking
  readonly key: string
  lock: Lock | undefined
}

const currentReservation = fiberLocal<Reservation | undefined>("reservation", undefined)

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
    reserve: (key) => Effect.flatMap(this.disk.check(key), () => this.reserve(key)),
    find: (key) => Effect.flatMap(this.disk.check(key), () => this.files.find(key)),
    free: (key, lock) => Effect.flatMap(this.disk.check(key), () => this.free(key, lock))
  }

  /** Takes the lock, or the reserved one. Run it uninterruptibly; the wait itself runs under `restore`. */
  acquire(key: string, restore: Restore): Effect.Effect<Lock, CommitError> {
    return Effect.flatMap(currentReservation.get, (reservation) => {
      const reserved = reservation?.locking === this && reservation.key === key && takeFrom(reservation)
      if (reserved) return Effect.succeed(reserved)
      return Effect.flatMap(this.files.acquire(key, restore), (lock) => this.recoverUnder(key, lock))
    })
  }

  /** Recovers the keys whose journals keep bytes of `key`. One that is locked is left to its holder. */
  freeSharers(key: string): Effect.Effect<void, CommitError> {
    return Effect.flatMap(sharersOf(this.disk, key), (sharers) =>
      Effect.forEach(sharers, (sharer) => this.free(sharer, undefined), { discard: true })
    )
  }

  private recoverUnder(key: string, lock: Lock): Effect.Effect<Lock, CommitError> {
    return recover(this.disk, key).pipe(
      Effect.flatMap(() => (lock.wasBroken ? removeStaged(this.disk, key) : Effect.void)),
      Effect.as(lock),
      Effect.onError(() => lock.release)
    )
  }

  private reserve(key: string): Effect.Effect<UnderLock, CommitError, Scope.Scope> {
    return Effect.uninterruptibleMask((restore) =>
      Effect.flatMap(this.acquire(key, restore), (lock) => {
        const reservation: Reservation = { locking: this, key, lock }
        const underLock: UnderLock = (work) => currentReservation.within(work, () => reservation)
        return Effect.as(
          Effect.addFinalizer(() => takeFrom(reservation)?.release ?? Effect.void),
          underLock
        )
      })
    )
  }

  private free(key: string, lockToBreak: HeldLock | undefined): Effect.Effect<boolean, CommitError> {
    return genWith(this, function* () {
      if (!(yield* this.files.exists(key)) && !(yield* this.disk.stat(journalOf(key)))) return true
      const lock = yield* this.files.tryAcquire(key, lockToBreak)
      if (lock) yield* (yield* this.recoverUnder(key, lock)).release
      return lock !== undefined
    }).pipe(Effect.uninterruptible)
  }
}
