/** Mercurial's own files, under Mercurial's own locks and journal. */
import { catchCause, type DurationInput, fiberLocal, genWith, makeSemaphore, provideScope } from "#effect"
import {
  ByteStore,
  type ByteStoreService,
  type CommitError,
  EraseIncomplete,
  type LockControl,
  type StoreError,
  StoreFailure
} from "@revlog/core"
import type { UnderLock } from "@revlog/core/internal"
import * as Cause from "effect/Cause"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import type { Collected, Repaired, RepairOptions } from "../../api.js"
import { bookmarksHome } from "../../layout/bookmarksHome.js"
import { versionOfAll } from "../../layout/listing.js"
import { isRepository, type RepositoryLayout, withStore } from "../../layout/RepositoryLayout.js"
import { writeMissing } from "../../store/plainFiles.js"
import { withoutCache } from "../../store/withoutCache.js"
import { contentsOf } from "../contents.js"
import { PackReader } from "../packs/PackReader.js"
import { sizes } from "../packs/sizes.js"
import { Spool } from "../packs/Spool.js"
import { Upload } from "../packs/Upload.js"
import { removedError } from "../removed.js"
import type { Transaction, TransactionOptions, Volume } from "../Volume.js"
import { journalKey } from "./journalFile.js"
import { abandonedAfterMillis, breakLocks, findLeftovers, removeSpools, spoolFolder } from "./leftovers.js"
import { awaitRewrite, readOpenTransaction } from "./openTransaction.js"
import { PlainTransaction } from "./PlainTransaction.js"
import { recover } from "./recover.js"

/** Holds the way to release the store's lock, until a transaction or the end of the reservation takes it out. */
type Reservation = Array<Effect.Effect<void>>

/** Enough to keep a disk's syncs busy. With more, most of what they allocate would outlive a collection. */
const syncsAtOnce = 16

export class PlainVolume implements Volume {
  readonly store: ByteStoreService
  /** Does nothing, since every `open` reads the disk. */
  readonly refresh = Effect.void
  readonly prefetch = (): Effect.Effect<void> => Effect.void
  readonly dropCaches = (): void => {}
  readonly opensRemotely = (): boolean => false
  readonly openTransaction: Volume["openTransaction"]

  private readonly mutex = makeSemaphore(1)
  private readonly reserved = fiberLocal<Reservation | undefined>("storeLock", undefined)
  private readonly current: Transaction
  private running: PlainTransaction | undefined

  constructor(private readonly layout: RepositoryLayout) {
    const { store, home } = layout
    this.openTransaction = readOpenTransaction(layout)
    this.store = ByteStore.wrap(store, { lockControl: store.lockControl && this.lockControl(store.lockControl) })
    const ofShare = ByteStore.wrap(home.store, {
      commit: (snapshot, edits) => Effect.suspend(() => this.running!.defer(home, snapshot, edits))
    })
    this.current = {
      store: ByteStore.wrap(store, {
        commit: (...commit) => Effect.suspend(() => this.running!.commit(...commit)),
        lockControl: undefined
      }),
      baseVersion: () => undefined,
      concurrency: () => syncsAtOnce,
      afterwards: () => ofShare,
      prepare: (names) => Effect.suspend(() => this.running!.prepare(names)),
      adopt: (key, patches = []) => Effect.suspend(() => this.running!.adopt(key, patches))
    }
  }

  get awaitRewrite(): Effect.Effect<void, StoreError> {
    return awaitRewrite(this.layout)
  }

  get version(): Volume["version"] {
    return versionOfAll(this.layout)
  }

  leftovers(locked: ReadonlyArray<string>): ReturnType<Volume["leftovers"]> {
    return findLeftovers(this.layout, locked)
  }

  get spool(): Volume["spool"] {
    const { layout } = this
    const { isTopLevel, folder } = contentsOf(layout.owner.folder)
    const make = Effect.map(Effect.cached(Effect.ignore(removeSpools(layout, abandonedAfterMillis))), (tidy) => {
      // A spool is read once, in order.
      const packs = new PackReader(spoolFolder(layout), 3 * sizes.readAhead)
      const laneOf = (key: string) => (isTopLevel(key.slice(folder.length)) ? "topLevel" : "nested")
      return new Spool(this.current.store, packs, new Upload(packs, 0, () => tidy), laneOf)
    })
    return Effect.acquireRelease(make, ({ upload }) => upload.discard)
  }

  uncached(): PlainVolume {
    return new PlainVolume(withStore(this.layout, withoutCache(this.layout.store)))
  }

  /** In an order that leaves a repository, or none, at every step. The lock needs a folder that is not there yet. */
  create(files: ReadonlyMap<string, Uint8Array>): Effect.Effect<void, CommitError> {
    return writeMissing(this.layout.store, files)
  }

  transaction<A, E, R>(
    body: (transaction: Transaction) => Effect.Effect<A, E, R>,
    options: TransactionOptions = {}
  ): Effect.Effect<A, E | CommitError, Exclude<R, Scope.Scope>> {
    const run = Effect.uninterruptibleMask((restore) =>
      genWith(this, function* () {
        const running = (this.running = new PlainTransaction(this.layout, options))
        const value = yield* catchCause(restore(body(this.current)), (cause) =>
          Effect.andThen(running.rollBack(Cause.squash(cause)), Effect.failCause(cause))
        )
        yield* running.end()
        if (running.erases) yield* this.eraseSpools()
        return value
      })
    )
    return Effect.scoped(Effect.andThen(this.lock(options), this.mutex.withPermits(1)(run)))
  }

  repair({ breakLock = false }: RepairOptions): Effect.Effect<Repaired, CommitError> {
    return genWith(this, function* () {
      const { layout } = this
      const { repairs, locks } = yield* breakLocks(layout, breakLock)
      if (locks.length > 0) return { repairs, locks }
      yield* this.holdLock()
      const recovered = (yield* recover(layout))
        ? [{ file: journalKey(layout), detail: "ended an unfinished transaction" }]
        : []
      const { removed } = yield* removeSpools(layout, breakLock ? 0 : abandonedAfterMillis)
      const freed = removed.map((file) => ({ file, detail: "removed what an unfinished write had spooled" }))
      return { repairs: [...repairs, ...recovered, ...freed], locks }
    }).pipe(Effect.scoped)
  }

  gc(grace: DurationInput): Effect.Effect<Collected, CommitError> {
    return Effect.map(removeSpools(this.layout, Duration.toMillis(grace)), ({ removed, bytes, spared }) => ({
      deleted: removed.length,
      deletedBytes: bytes,
      spared
    }))
  }

  /** Mercurial takes the working copy's lock first. Bookmarks outside the store are under that one. */
  private lock({ creates, movesBookmarks }: TransactionOptions): Effect.Effect<void, CommitError, Scope.Scope> {
    const { layout } = this
    // Only a copy may make a repository in a transaction. Any other write would bring a removed one back.
    const makesFolders = creates === true
    const requireRepository = Effect.flatMap(
      makesFolders ? Effect.succeed(true) : isRepository(layout.owner),
      (isThere) => (isThere ? Effect.void : Effect.fail(removedError(layout.owner.folder)))
    )
    const take = genWith(this, function* () {
      const home = movesBookmarks ? yield* bookmarksHome(layout) : layout
      if (home !== layout && home.lock) yield* home.lock(`${home.folder}wlock`, { makesFolders })
      const release = yield* Effect.acquireRelease(
        Effect.map(this.reserved.get, (reservation) => reservation?.pop()),
        (release) => release ?? Effect.void
      )
      if (!release) yield* this.holdLock(makesFolders)
    })
    return Effect.tapError(take, () => requireRepository).pipe(
      Effect.andThen(requireRepository),
      Effect.andThen(recover(layout))
    )
  }

  private holdLock(makesFolders = false): Effect.Effect<void, CommitError, Scope.Scope> {
    const { lock, folder, repository } = this.layout
    const detail = `Mercurial can open ${repository}, and its lock cannot be taken through this store, so nothing was written. Give the place a lock, as placeOnDisk does.`
    return (
      lock?.(`${folder}lock`, { makesFolders }) ??
      Effect.fail(new StoreFailure({ key: `${folder}lock`, reason: "Refused", detail }))
    )
  }

  /** Reserves the repository's lock instead of the key's, since every other writer takes that one first. */
  private lockControl(locks: LockControl): LockControl {
    const reserve = Effect.uninterruptibleMask((restore) =>
      genWith(this, function* () {
        const scope = yield* Scope.make()
        const release = Scope.close(scope, Exit.void)
        yield* Effect.onError(restore(provideScope(this.holdLock(), scope)), () => release)
        const reservation: Reservation = [release]
        yield* Effect.addFinalizer(() => reservation.pop() ?? Effect.void)
        const lend: UnderLock = (work) => this.reserved.within(work, () => reservation)
        return lend
      })
    )
    return { find: (key) => locks.find(key), free: (key, lock) => locks.free(key, lock), reserve: () => reserve }
  }

  /**
   * Deletes all spools, since any may hold the censored text. A writer that is still using one fails, and can retry.
   */
  private eraseSpools(): Effect.Effect<void, EraseIncomplete> {
    const { prefix } = spoolFolder(this.layout)
    return Effect.mapBoth(removeSpools(this.layout, -Infinity), {
      onSuccess: () => undefined,
      onFailure: (cause) =>
        new EraseIncomplete({ key: this.layout.folder, remaining: [prefix], detail: cause.message, cause })
    })
  }
}
