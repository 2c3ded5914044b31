/**
 * Back-off between the writers of a packed volume. It is only for fairness: the log's compare-and-swap alone decides
 * who wins.
 */
import { genWith, sleep } from "#effect"
import { type CommitError, Edit, LockTimeout, type StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { toBytes, toByteString } from "../../format/ByteString.js"
import { openFile } from "../../store/plainFiles.js"
import type { Log } from "./Log.js"

/** After this many commits in a row, a writer assumes that the others have gone. */
const quietCommits = 3

/** Writers who have written within so many writes of the log count as competing. */
const recentWrites = 48

const maxPause = 2000
const maxLeasePoll = 250

/** The longest wait for a lease, which is as long as Mercurial waits for a lock. */
const maxLeaseWait = 600_000

/** A writer that never loses checks for waiting writers once in this many commits. */
const commitsPerLook = 8

export class Contention {
  private streak = Infinity
  private lastEnd = -Infinity
  private commits = 0
  private seenWaiting: string | undefined
  private pauseAsked = 0
  /** When the log was first seen at a sequence with another's lease. No clock of another machine is needed. */
  private leaseSeen = { sequence: -1, at: 0 }

  constructor(
    private readonly log: Log,
    private readonly waitingKey: string
  ) {}

  /** Whether another writer's lease is in force on the last state seen. */
  get isLeased(): boolean {
    const { lease, sequence } = this.log.state
    if (!lease || lease[0] === this.log.writer) return false
    if (this.leaseSeen.sequence !== sequence) this.leaseSeen = { sequence, at: performance.now() }
    return performance.now() - this.leaseSeen.at < lease[1]
  }

  /**
   * Waits before an attempt, and returns whether it has refreshed the log. A lone writer does neither. Under contention
   * the winner waits too, or it would win every time, being the only one that need not read first.
   */
  waitBeforeAttempt(conflicts: number): Effect.Effect<boolean, CommitError> {
    return genWith(this, function* () {
      const { log } = this
      const isAlone = this.streak >= quietCommits
      if (isAlone && conflicts === 0 && this.pauseAsked === 0 && !this.isLeased)
        return yield* Effect.as(log.catchUp, false)
      if (conflicts > 0) this.streak = 0

      // A lone writer's first conflict only shows that someone else has committed since, so it retries at once.
      const window = isAlone ? 0 : Math.min(2 * log.millis * Math.max(this.rivals + 1, 2 ** conflicts), maxPause)
      const idle = conflicts === 0 ? performance.now() - this.lastEnd : 0
      const pause = Math.max(Math.random() * window, this.pauseAsked) - idle
      this.pauseAsked = 0
      if (pause > 0) yield* sleep(pause)

      const { sequence } = log.state
      yield* Effect.andThen(log.refresh, this.awaitLease())
      if (log.state.sequence !== sequence) this.streak = 0
      return true
    })
  }

  awaitLease(): Effect.Effect<void, StoreError | LockTimeout> {
    return genWith(this, function* () {
      const { log } = this
      const deadline = performance.now() + maxLeaseWait
      for (let pause = 2 * log.millis * (this.rivals + 1) + 1; this.isLeased; pause *= 2) {
        if (performance.now() > deadline)
          return yield* new LockTimeout({ key: log.key, lock: "its lease", holder: "another writer" })
        yield* sleep((0.5 + Math.random() / 2) * Math.min(pause, Math.max(maxLeasePoll, 4 * log.millis)))
        yield* log.refresh
      }
    })
  }

  /** Runs a write of the log, and now and then a concurrent check for waiting writers. */
  beside(write: Effect.Effect<boolean, CommitError>): Effect.Effect<boolean, CommitError> {
    return Effect.suspend(() => {
      const look = ++this.commits % commitsPerLook === 0 ? this.lookForWaiting() : undefined
      const both = look ? Effect.map(Effect.all([write, look], { concurrency: 2 }), ([won]) => won) : write
      return Effect.map(both, (won) => {
        if (won) [this.streak, this.lastEnd] = [this.streak + 1, performance.now()]
        return won
      })
    })
  }

  /**
   * Asks a writer that never pauses to back off. The request has its own key, since a write to the log would always
   * lose to such a writer.
   */
  askForPause(): Effect.Effect<void> {
    const [{ store, millis }, key] = [this.log, this.waitingKey]
    return store.open(key).pipe(
      Effect.flatMap((snapshot) => store.commit(snapshot, [Edit.replace(key, toBytes(`${Math.ceil(16 * millis)}\n`))])),
      Effect.map(({ version }) => void (this.seenWaiting = version)),
      Effect.ignore
    )
  }

  private lookForWaiting(): Effect.Effect<void> {
    return openFile(this.log.store, this.waitingKey).pipe(
      Effect.map(({ snapshot: { version }, bytes }) => {
        if (bytes && version !== (this.seenWaiting ?? version))
          this.pauseAsked = Math.min(parseInt(toByteString(bytes)) || 1, maxPause)
        this.seenWaiting = version
      }),
      Effect.ignore
    )
  }

  private get rivals(): number {
    const { writers, sequence } = this.log.state
    return writers.filter(([writer, , last]) => writer !== this.log.writer && last > sequence - recentWrites).length
  }
}
