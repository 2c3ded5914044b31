import { forkDetach, genWith, makeSemaphore, sleep } from "#effect"
import type { CommitError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type { Contention } from "./Contention.js"
import type { Log } from "./Log.js"
import type { State } from "./State.js"

/** How long others wait for a holder that was killed. */
const firstMillis = 5000

const maxMillis = 300_000

/**
 * A lease in the log, which asks other writers to wait for work that would otherwise always lose the race. The next
 * commit ends it.
 */
export class Lease {
  private renewal: Fiber.Fiber<void> | undefined
  private millis = firstMillis
  /** Serialises `take`, since packs are uploaded concurrently and a second renewal fiber would never be stopped. */
  private readonly mutex = makeSemaphore(1)

  constructor(
    private readonly log: Log,
    private readonly contention: Contention
  ) {}

  get isHeld(): boolean {
    return this.log.state.lease?.[0] === this.log.writer
  }

  /** Takes the lease, which also refreshes the log. A volume without a log has no other writers, so it needs none. */
  readonly take: Effect.Effect<void, CommitError> = genWith(this, function* () {
    const { log, contention } = this
    if (!log.exists || (this.renewal && this.isHeld)) return
    // The last lease expired while it was needed, so this one is longer.
    if (this.renewal) this.millis = Math.min(2 * this.millis, maxMillis)
    yield* this.stopRenewing()
    const claim = (state: State): State | undefined =>
      contention.isLeased ? undefined : { ...state, lease: [log.writer, Math.ceil(this.millis + 8 * log.millis)] }
    for (let conflicts = 0; !(yield* log.write(claim)); conflicts++) {
      if (conflicts % 2 === 1) yield* contention.askForPause()
      yield* sleep(Math.random() * log.millis * Math.min(conflicts, 8))
      yield* Effect.andThen(log.refresh, contention.awaitLease())
    }
    const renew = Effect.andThen(
      sleep(this.millis / 3),
      Effect.ignore(log.write((it) => (this.isHeld ? it : undefined)))
    )
    const renewing = Effect.whileLoop({ while: () => this.isHeld, body: () => renew, step: () => {} })
    yield* Effect.uninterruptible(
      Effect.map(forkDetach(Effect.interruptible(renewing)), (fiber) => (this.renewal = fiber))
    )
  }).pipe(this.mutex.withPermits(1))

  /** Releases the lease. If that fails, the lease expires by itself. */
  readonly release: Effect.Effect<void> = Effect.suspend(() =>
    Effect.andThen(
      this.stopRenewing(),
      this.isHeld
        ? Effect.ignore(this.log.write((state) => (this.isHeld ? { ...state, lease: null } : undefined)))
        : Effect.void
    )
  )

  private stopRenewing(): Effect.Effect<void> {
    const { renewal } = this
    this.renewal = undefined
    return renewal ? Effect.asVoid(Fiber.interrupt(renewal)) : Effect.void
  }
}
