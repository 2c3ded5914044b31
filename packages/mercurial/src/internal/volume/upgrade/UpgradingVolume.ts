/** A packed volume that may not have its log yet: it is new, or still in the old layout. Its first write makes the log. */
import { catchAll, type DurationInput, genWith, makeSemaphore } from "#effect"
import {
  type ByteStoreService,
  type CommitError,
  EraseIncomplete,
  type StoreError,
  type WriteError
} from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Collected, Repaired } from "../../api.js"
import { versionOfAll } from "../../layout/listing.js"
import { type RepositoryLayout, withStore } from "../../layout/RepositoryLayout.js"
import { writeMissing } from "../../store/plainFiles.js"
import { withoutCache } from "../../store/withoutCache.js"
import type { PackedVolume } from "../packed/PackedVolume.js"
import type { Leftover, Transaction, TransactionOptions, Volume } from "../Volume.js"
import { finish, markUnfinished, readUnfinished, unfinishedKey } from "./finish.js"
import { asStoreError, readOldTransaction, untilPacked } from "./oldLayout.js"
import { pack } from "./pack.js"

export class UpgradingVolume implements Volume {
  readonly refresh: Volume["refresh"]

  private readonly layout: RepositoryLayout
  private readonly mutex = makeSemaphore(1)
  private hasTriedToFinish = false

  constructor(
    private readonly packed: PackedVolume,
    layout: RepositoryLayout,
    private readonly hadOldLayout: boolean,
    readonly store: ByteStoreService = hadOldLayout ? untilPacked(packed) : packed.store
  ) {
    this.layout = withStore(layout, store)
    this.refresh = packed.refresh
  }

  get version(): Volume["version"] {
    return Effect.flatMap(this.packed.version, (version) =>
      this.isOld ? versionOfAll(this.layout) : Effect.succeed(version)
    )
  }

  prefetch(keys: ReadonlyArray<string>): Effect.Effect<void> {
    return this.packed.prefetch(keys)
  }

  dropCaches(): void {
    this.packed.dropCaches()
  }

  opensRemotely(): boolean {
    return this.isOld
  }

  get openTransaction(): Volume["openTransaction"] {
    return Effect.suspend(() =>
      this.isOld
        ? Effect.map(readOldTransaction(this.layout), (found) => (this.isOld ? found : undefined))
        : Effect.succeed(undefined)
    )
  }

  leftovers(): Effect.Effect<ReadonlyArray<Leftover>, StoreError> {
    const detail = "the repository is packed, and the keys that it was packed from have not all been deleted; run gc"
    return Effect.zipWith(this.packed.leftovers(), this.hasOldKeys, (found, hasOldKeys): ReadonlyArray<Leftover> =>
      hasOldKeys ? [...found, { reason: "UnfinishedUpgrade", file: unfinishedKey(this.layout), detail }] : found
    )
  }

  get spool(): Volume["spool"] {
    return Effect.andThen(this.upgrade, this.packed.spool)
  }

  uncached(): UpgradingVolume {
    const packed = this.packed.uncached()
    return new UpgradingVolume(
      packed,
      this.layout,
      this.isOld,
      this.isOld ? withoutCache(untilPacked(packed)) : undefined
    )
  }

  create(files: ReadonlyMap<string, Uint8Array>): Effect.Effect<void, CommitError> {
    return this.transaction(({ store }) => writeMissing(store, files))
  }

  transaction<A, E, R>(
    body: (transaction: Transaction) => Effect.Effect<A, E, R>,
    options?: TransactionOptions
  ): Effect.Effect<A, E | CommitError, Exclude<R, Scope.Scope>> {
    return genWith(this, function* () {
      const { packed, layout } = this
      yield* this.upgrade
      let erases = false
      const noteChanges = ({ store }: Transaction) => {
        erases = packed.changes.some(({ options }) => options.erase)
        const makesLog = !packed.log.exists && packed.changes.length > 0
        return makesLog ? markUnfinished(withStore(layout, store), "Requires") : Effect.void
      }
      const value = yield* packed.transaction((it) => Effect.tap(body(it), () => noteChanges(it)), options)
      if (erases) yield* Effect.mapError(this.finish, (cause) => this.notErased(cause))
      else if (packed.log.exists && !this.hasTriedToFinish) yield* Effect.ignore(this.finish)
      return value
    })
  }

  repair(): Effect.Effect<Repaired, CommitError> {
    return genWith(this, function* () {
      yield* this.refresh
      const [unfinished, hadOldKeys] = [yield* this.openTransaction, yield* this.hasOldKeys]
      if (unfinished) yield* this.upgrade
      yield* this.finish
      const { repairs, locks } = yield* this.packed.repair()
      const ended = unfinished ? [{ file: unfinished.key, detail: "ended an unfinished transaction" }] : []
      const deleted = hadOldKeys
        ? [{ file: unfinishedKey(this.layout), detail: "deleted the keys of the old layout" }]
        : []
      return { repairs: [...ended, ...deleted, ...repairs], locks }
    })
  }

  /** It packs nothing, so that a scheduled run does not lock out the programs that have yet to be upgraded. */
  gc(grace: DurationInput): Effect.Effect<Collected, CommitError> {
    return Effect.flatMap(this.refresh, () =>
      this.packed.log.exists
        ? Effect.andThen(this.finish, this.packed.gc(grace))
        : Effect.succeed({ deleted: 0, deletedBytes: 0, spared: 0 })
    )
  }

  private get isOld(): boolean {
    return this.hadOldLayout && !this.packed.log.exists
  }

  private get hasOldKeys(): Effect.Effect<boolean, StoreError> {
    return Effect.map(readUnfinished(withStore(this.layout, this.packed.store)), (what) => what === "OldKeys")
  }

  private get upgrade(): Effect.Effect<void, CommitError> {
    const upgrade = Effect.flatMap(this.refresh, () => (this.isOld ? pack(this.packed, this.layout) : Effect.void))
    const unlessPacked = (error: WriteError) =>
      Effect.flatMap(this.refresh, () => (this.isOld ? Effect.fail(this.asCommitError(error)) : Effect.void))
    return Effect.suspend(() => (this.isOld ? this.mutex.withPermits(1)(catchAll(upgrade, unlessPacked)) : Effect.void))
  }

  private get finish(): Effect.Effect<void, CommitError> {
    return Effect.suspend(() => {
      this.hasTriedToFinish = true
      return Effect.mapError(finish(this.packed, this.layout), (error) => this.asCommitError(error))
    })
  }

  /** Maps the error of an upgrade step. Whatever its outcome, the caller's own change has not been tried. */
  private asCommitError(error: WriteError): CommitError {
    return asStoreError(this.layout, error)
  }

  private notErased(cause: CommitError): EraseIncomplete {
    const { folder } = this.layout
    const remaining = [`the keys under ${folder} that the repository was packed from`]
    return new EraseIncomplete({ key: folder, remaining, detail: cause.message, cause })
  }
}
