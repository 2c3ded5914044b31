/** A volume over the three operations of any store. It knows nothing of Mercurial. */
import { type DurationInput, fromResult, genWith, makeSemaphore, resultOf } from "#effect"
import * as Result from "#effect/Result"
import { type ByteStoreService, type CommitError, Conflict } from "@revlog/core"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Collected, Repaired } from "../../api.js"
import { writeMissing } from "../../store/plainFiles.js"
import { PackFolder } from "../packs/PackFolder.js"
import { sizes } from "../packs/sizes.js"
import type { KeyChange } from "../packs/Spool.js"
import { Upload } from "../packs/Upload.js"
import type { Leftover, Transaction, TransactionOptions, Volume } from "../Volume.js"
import { Attempt, type Landed } from "./Attempt.js"
import { Contention } from "./Contention.js"
import { Lease } from "./Lease.js"
import type { Log } from "./Log.js"
import { Maintenance } from "./Maintenance.js"
import { PackedFiles } from "./PackedFiles.js"

/** Which keys a packed volume holds, by their paths from `folder`. */
export interface Contents {
  readonly folder: string
  /** The others stay keys of the store, and are no part of transactions. */
  readonly holds: (name: string) => boolean
  /** Whether all keys with this start are held. */
  readonly holdsAllUnder: (start: string) => boolean
  /** The few keys that nearly every reader needs. */
  readonly isTopLevel: (name: string) => boolean
}

const ownFolder = "revlog-volume/"

export const logKeyIn = (folder: string): string => `${folder}${ownFolder}log`

export const waitingKeyIn = (folder: string): string => `${folder}${ownFolder}waiting`

/**
 * After how many conflicts to take the lease. An attempt that takes much longer than a request would lose every race,
 * while a short one loses only by chance.
 */
const conflictsBeforeLease = { long: 2, short: 5 }

const readsAtOnce = 16

export class PackedVolume implements Volume {
  readonly store: ByteStoreService
  readonly refresh: Volume["refresh"]
  readonly openTransaction = Effect.succeed(undefined)
  readonly opensRemotely = (): boolean => false

  private readonly files: PackedFiles
  private readonly contention: Contention
  private readonly maintenance: Maintenance
  private readonly mutex = makeSemaphore(1)
  private readonly current: Transaction
  private attempt: Attempt | undefined
  private isFirstTransaction = true

  constructor(
    readonly log: Log,
    private readonly contents: Contents,
    isForCheck = false
  ) {
    const own = contents.folder + ownFolder
    const packs = new PackFolder(log.store, `${own}packs/`)
    this.files = new PackedFiles(log, packs, contents.folder, contents.isTopLevel, isForCheck)
    this.contention = new Contention(log, waitingKeyIn(contents.folder))
    this.maintenance = new Maintenance(this.files, this.contention)
    this.store = this.withOtherKeys(this.files.store)
    this.refresh = log.refresh
    this.current = {
      store: this.withOtherKeys({
        open: (key, options) => Effect.suspend(() => this.uncommitted.open(key, options)),
        list: (prefix) => Stream.suspend(() => this.uncommitted.list(prefix)),
        commit: (snapshot, edits, options) =>
          Effect.flatMap(
            Effect.suspend(() => this.attempt!.current(snapshot)),
            (now) =>
              now ? this.uncommitted.commit(now, edits, options) : Effect.fail(new Conflict({ key: snapshot.key }))
          )
      }),
      baseVersion: () => this.attempt!.start.contentId,
      // Commits stay in memory. Only those of a spool may have to read first.
      concurrency: () => (this.attempt!.spool ? readsAtOnce : 1),
      afterwards: (store) => store,
      prepare: () => Effect.void,
      adopt: (key, patches = []) => Effect.suspend(() => this.attempt!.adopt(key, patches))
    }
  }

  /** The changes of the running transaction. */
  get changes(): ReadonlyArray<KeyChange> {
    return [...(this.attempt?.changes.changes.values() ?? [])]
  }

  get version(): Volume["version"] {
    return Effect.map(this.refresh, () => this.log.state.contentId)
  }

  prefetch(keys: ReadonlyArray<string>): Effect.Effect<void> {
    return this.files.prefetch(keys)
  }

  dropCaches(): void {
    this.files.packs.clear()
    this.files.tables.clear()
  }

  leftovers(): Effect.Effect<ReadonlyArray<Leftover>> {
    const detail = "a censored text may still be in some packs; censor it again, or run gc"
    return Effect.sync((): Array<Leftover> =>
      this.log.state.isErasing ? [{ reason: "UnfinishedErasure", file: this.log.key, detail }] : []
    )
  }

  get spool(): Volume["spool"] {
    return Effect.acquireRelease(
      Effect.sync(() => {
        const { id, sequence } = this.log.state
        return this.files.spoolOn(Object.assign(new Upload(this.files.packs, sequence), { volumeId: id }))
      }),
      ({ upload }) => upload.discard
    )
  }

  uncached(): PackedVolume {
    return new PackedVolume(this.log.fork(), this.contents, true)
  }

  create(files: ReadonlyMap<string, Uint8Array>): Effect.Effect<void, CommitError> {
    return this.transaction(({ store }) => writeMissing(store, files))
  }

  transaction<A, E, R>(
    body: (transaction: Transaction) => Effect.Effect<A, E, R>,
    options: TransactionOptions = {}
  ): Effect.Effect<A, E | CommitError, Exclude<R, Scope.Scope>> {
    const locked = genWith(this, function* () {
      const lease = new Lease(this.log, this.contention)
      const run = Effect.ensuring(this.run(body, options, lease), lease.release)
      const { value, landed } = yield* this.isFirstTransaction && options.kind !== "Rewrite"
        ? this.besideProbe(run)
        : run
      if (landed) options.onLanded?.(landed.version)
      if (landed?.checkpoint) yield* this.maintenance.tidy(landed.checkpoint)

      // An unfinished erasure is finished here, since its writer may have been killed. A copy that passes a censoring
      // on must not succeed before that.
      const mustErase = landed?.erases || options.kind === "Rewrite"
      if (this.log.state.isErasing && (mustErase || this.isFirstTransaction))
        yield* mustErase ? this.maintenance.erase() : Effect.ignore(this.maintenance.erase())
      this.isFirstTransaction = false
      return value
    })
    // The top-level keys are not uploaded ahead, since any other writer's commit would make that useless.
    const upload = options.spool?.upload.flush(["nested"]) ?? Effect.void
    return Effect.andThen(upload, this.mutex.withPermits(1)(locked))
  }

  /** A killed writer leaves nothing here that keeps others out. */
  repair(): Effect.Effect<Repaired, CommitError> {
    const work = genWith(this, function* () {
      yield* this.refresh
      const { isErasing } = this.log.state
      if (isErasing) yield* this.maintenance.erase()
      return { repairs: isErasing ? [{ file: this.log.key, detail: "finished an erasure" }] : [], locks: [] }
    })
    return this.mutex.withPermits(1)(work)
  }

  gc(grace: DurationInput): Effect.Effect<Collected, CommitError> {
    const work = Effect.flatMap(this.refresh, () => this.maintenance.gc(Duration.toMillis(grace)))
    return this.mutex.withPermits(1)(work)
  }

  /** Lets the store make the checks that precede its first write while `work` reads. */
  private besideProbe<A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> {
    const probe = Effect.interruptible(Effect.ignore(this.log.store.open(this.log.key, { willCommit: true })))
    return Effect.scopedWith((scope) => Effect.andThen(Effect.forkIn(probe, scope), work))
  }

  private run<A, E, R>(
    body: (transaction: Transaction) => Effect.Effect<A, E, R>,
    { spool, isRefreshed = false }: TransactionOptions,
    lease: Lease
  ): Effect.Effect<{ value: A; landed?: Landed }, E | CommitError, Exclude<R, Scope.Scope>> {
    return genWith(this, function* () {
      const { log, contention } = this

      for (let conflicts = 0, millis = 0; ; conflicts++) {
        const needsLease = conflicts >= conflictsBeforeLease[millis > 4 * log.millis + 5 ? "long" : "short"]
        if (needsLease) yield* Effect.andThen(log.catchUp, lease.take)
        else if (!lease.isHeld) isRefreshed = (yield* contention.waitBeforeAttempt(conflicts)) || isRefreshed

        const start = performance.now()
        const attempt = new Attempt(this.files, contention, lease, spool)
        const work = Effect.scoped(this.runOnce(attempt, body, isRefreshed || lease.isHeld))
        const ended = yield* Effect.onExit(work, () => ((this.attempt = undefined), attempt.discard))
        if (ended) return ended
        millis = performance.now() - start
      }
    })
  }

  /** Gives `undefined` if another writer came first. */
  private runOnce<A, E, R>(
    attempt: Attempt,
    body: (transaction: Transaction) => Effect.Effect<A, E, R>,
    isRefreshed: boolean
  ): Effect.Effect<{ value: A; landed?: Landed } | undefined, E | CommitError, R | Scope.Scope> {
    return genWith(this, function* () {
      this.attempt = attempt

      const result = yield* resultOf(body(this.current))
      if (Result.isFailure(result) || this.changes.length === 0) {
        // With nothing to write, no compare-and-swap proves that the state was the latest.
        if (!isRefreshed && !attempt.isOvertaken) yield* this.refresh
        return attempt.isOvertaken ? undefined : { value: yield* fromResult(result) }
      }
      if (attempt.isOvertaken) return undefined
      const landed = yield* Effect.catchIf(
        // A writer that commits only once leaves the checkpoint to others.
        attempt.commit(sizes.log * (this.isFirstTransaction ? 2 : 1)),
        ({ _tag }) => _tag !== "OutcomeUnknown" && attempt.isOvertaken,
        () => Effect.succeed(undefined)
      )
      return landed && { value: Result.successOf(result), landed }
    })
  }

  /** Between transactions, a handle that was opened on one reads what is committed. */
  private get uncommitted(): ByteStoreService {
    return this.attempt?.changes.store ?? this.files.store
  }

  private withOtherKeys(held: ByteStoreService): ByteStoreService {
    const [{ store }, { folder, holds, holdsAllUnder }] = [this.log, this.contents]
    const isHeld = (key: string): boolean => key.startsWith(folder) && holds(key.slice(folder.length))
    const isOther = ({ key }: { readonly key: string }): boolean => !isHeld(key) && !key.startsWith(folder + ownFolder)
    return {
      open: (key, options) => (isHeld(key) ? held : store).open(key, options),
      commit: (snapshot, edits, options) => (isHeld(snapshot.key) ? held : store).commit(snapshot, edits, options),
      list: (prefix) => {
        const others = Stream.filter(store.list(prefix), isOther)
        if (!prefix.startsWith(folder))
          return folder.startsWith(prefix) ? Stream.merge(held.list(folder), others) : others
        return holdsAllUnder(prefix.slice(folder.length)) ? held.list(prefix) : Stream.merge(held.list(prefix), others)
      }
    }
  }
}
