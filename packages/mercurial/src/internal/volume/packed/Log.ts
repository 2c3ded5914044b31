import { genWith, makeSemaphore, resultOf } from "#effect"
import * as Result from "#effect/Result"
import {
  type ByteStoreService,
  type CommitError,
  type CommitOptions,
  Edit,
  type OutcomeUnknown,
  type Snapshot,
  type StoreError,
  StoreFailure
} from "@revlog/core"
import { backOff } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { areSame } from "../../format/ByteString.js"
import { exists, readWhole } from "../../store/plainFiles.js"
import { retryStale } from "../../store/retries.js"
import { randomId } from "../packs/packNames.js"
import { removedError } from "../removed.js"
import { decodeState, emptyState, encodeState, logVersion, removalMark, type State } from "./State.js"

const writersRemembered = 64

/** The attempts after an unknown outcome. There are few, since the store retries within each. */
const maxTriesWhenUnknown = 6

/** The one key of a packed volume that changes. Each write replaces it whole, by compare-and-swap. */
export class Log {
  /** The state as it was last read or written. */
  state: State = emptyState
  /** How long a request for it takes, as a moving average. */
  millis = 0
  /** Called before `state` changes. */
  onMove: (next: State) => void = () => {}

  /** Whether it was opened in the middle of a removal. */
  isBeingRemoved = false
  readonly writer = randomId()

  private snapshot: Snapshot | undefined
  private isBehind = true
  private writes = 0
  private readonly mutex = makeSemaphore(1)

  constructor(
    readonly store: ByteStoreService,
    readonly key: string
  ) {}

  get exists(): boolean {
    return this.state.sequence > 0
  }

  /** Makes another writer, which starts from the same state. */
  fork(): Log {
    const { state, snapshot, isBehind, millis } = this
    return Object.assign(new Log(this.store, this.key), { state, snapshot, isBehind, millis })
  }

  /** Refreshes it, and gives the store's snapshot. */
  readonly open: Effect.Effect<Snapshot, StoreError> = retryStale(
    Effect.suspend(() => {
      const known = this.snapshot
      return Effect.tap(this.timed(this.store.open(this.key)), (snapshot) => this.load(snapshot, known))
    })
  )

  readonly refresh: Effect.Effect<void, StoreError> = Effect.asVoid(this.open)

  /** Refreshes it if a write has shown `state` to be out of date. */
  readonly catchUp: Effect.Effect<void, StoreError> = Effect.suspend(() => (this.isBehind ? this.refresh : Effect.void))

  /** Moves to a snapshot of the key that was asked for when `known` was the latest. */
  private load(snapshot: Snapshot, known: Snapshot | undefined): Effect.Effect<void, StoreError> {
    return genWith(this, function* () {
      if (snapshot.version !== this.snapshot?.version) {
        const { bytes } = yield* readWhole(snapshot)
        const isOvertaken = this.snapshot !== known
        const isMarked = areSame(bytes, removalMark)
        if ((!bytes || isMarked) && this.snapshot && !isOvertaken)
          return yield* bytes ? removedError(this.key) : this.missing()
        this.isBeingRemoved = isMarked
        const decoded = bytes && !isMarked ? decodeState(bytes) : Result.succeed(emptyState)
        if (Result.isFailure(decoded)) return yield* this.unreadable(Result.failureOf(decoded))
        const state = Result.successOf(decoded)
        // If no other read raced with this one, an earlier state means that the log was restored from a backup.
        if (!isOvertaken || state.sequence > this.state.sequence) this.moveTo(state, snapshot)
      }
      this.isBehind = false
    })
  }

  /** Stores what `change` makes of the state. Gives false if that is `undefined`, or if another writer came first. */
  write(change: (state: State) => State | undefined, options?: CommitOptions): Effect.Effect<boolean, CommitError> {
    const write = genWith(this, function* () {
      yield* this.catchUp
      const [before, changed] = [this.state, change(this.state)]
      if (!changed) return false
      if (this.isBeingRemoved) return yield* removedError(this.key)
      const sequence = before.sequence + 1
      const others = before.writers.filter(([writer]) => writer !== this.writer).slice(0, writersRemembered - 1)
      const next = {
        ...changed,
        id: before.id ?? randomId(),
        sequence,
        writers: [[this.writer, ++this.writes, sequence] as const, ...others]
      }
      return yield* Effect.uninterruptible(this.swap(this.snapshot!, next, options))
    })
    return this.mutex.withPermits(1)(write)
  }

  /**
   * Replaces the log by compare-and-swap. After a lost reply it repeats the write, until a later log shows whether one
   * has landed.
   */
  private swap(base: Snapshot, next: State, options: CommitOptions | undefined): Effect.Effect<boolean, CommitError> {
    return genWith(this, function* () {
      const { bytes, state } = encodeState(next)
      let unknownOutcome: OutcomeUnknown | undefined
      for (let tries = 1; ; yield* backOff(++tries)) {
        const reply = yield* resultOf(this.timed(this.store.commit(base, [Edit.replace(this.key, bytes)], options)))
        if (Result.isSuccess(reply)) {
          if (this.state.sequence < state.sequence) this.moveTo(state, Result.successOf(reply))
          return true
        }
        const error = Result.failureOf(reply)
        this.isBehind = true
        if (error._tag === "OutcomeUnknown") unknownOutcome ??= error
        if (!unknownOutcome) return error._tag === "Conflict" || error._tag === "StaleSnapshot" ? false : yield* error

        yield* Effect.ignore(this.refresh)
        const { sequence, writers } = this.state
        if (writers.some(([writer, write]) => writer === this.writer && write === this.writes)) return true
        const isRemembered = writers.length < writersRemembered || writers.at(-1)![2] <= next.sequence
        if (sequence >= next.sequence && isRemembered) return false
        if (sequence >= next.sequence || tries === maxTriesWhenUnknown) {
          this.isBehind = true
          return yield* unknownOutcome
        }
      }
    })
  }

  private moveTo(state: State, snapshot: Snapshot): void {
    this.onMove(state)
    this.state = state
    this.snapshot = snapshot
  }

  private timed<A, E>(request: Effect.Effect<A, E>): Effect.Effect<A, E> {
    return Effect.suspend(() => {
      const start = performance.now()
      return Effect.map(request, (reply) => {
        const millis = performance.now() - start
        // One slow request, such as the first write with its check of the server, says little of the next.
        this.millis = this.millis === 0 ? millis : 0.75 * this.millis + 0.25 * Math.min(millis, 4 * this.millis + 1)
        return reply
      })
    })
  }

  /** A removal deletes the log last, so a log that is missing beside other files has been lost. */
  private missing(): Effect.Effect<never, StoreError> {
    const lost = this.failure("Damaged", "It has been deleted. Restore it from an earlier version or a copy.")
    return Effect.flatMap(exists(this.store, this.key.replace(/[^/]*\/log$/, "requires")), (isThere) =>
      isThere && this.exists ? lost : removedError(this.key)
    )
  }

  private unreadable(problem: number | string): StoreFailure {
    return typeof problem === "number"
      ? this.failure(
          "Unsupported",
          `It has version ${problem}, and this release knows only ${logVersion}. Upgrade revlog.`
        )
      : this.failure("Damaged", `It is damaged: ${problem}. Restore it from an earlier version or a copy.`)
  }

  private failure(reason: StoreFailure["reason"], detail: string): StoreFailure {
    return new StoreFailure({ key: this.key, reason, detail })
  }
}
