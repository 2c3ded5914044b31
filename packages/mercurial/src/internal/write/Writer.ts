import { genWith, makeSemaphore, provideScope } from "#effect"
import { ByteStore, type CommitError, type Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type { ReadRepositoryError } from "../../RepositoryError.js"
import type { RevlogName } from "../format/names.js"
import { makeReader, type Reader } from "../history/Reader.js"
import { fncacheKey, hasFncache } from "../layout/fncache.js"
import { isUnfinishedCopy } from "../layout/inventory.js"
import { readConcurrency } from "../layout/RepositoryLayout.js"
import { RevlogCache } from "../layout/RevlogCache.js"
import type { KnownFiles } from "../store/KnownFiles.js"
import { inTransaction, type Transaction, type TransactionOptions, type VolumeLayout } from "../volume/Volume.js"

/** The handles of a transaction. They show its own writes, so no reader shares them. */
export interface WriterHandles {
  readonly layout: VolumeLayout
  readonly transaction: Transaction
  readonly reader: Reader
  readonly changelog: Revlog.Revlog
  readonly manifest: Revlog.Revlog
  readonly filelogs: RevlogCache
  readonly files: KnownFiles
  /** Whether an earlier release has left a copy to here unfinished. */
  readonly isUnfinishedCopy: boolean
}

export interface WriteOptions extends TransactionOptions {
  /** These are opened beside the changelog, which saves round trips. */
  readonly filelogs?: ReadonlyArray<RevlogName> | undefined
  /** Set if the body writes only through the handles that it is given, which then need no refresh until another writer has come. */
  readonly keepsHandlesCurrent?: boolean | undefined
}

type KeptHandles = Pick<WriterHandles, "layout" | "reader" | "filelogs">

/** Runs the transactions of one repository handle, and keeps their revlog handles from one to the next. */
export class Writer {
  readonly exclusively: <A, E>(work: Effect.Effect<A, E>) => Effect.Effect<A, E> = makeSemaphore(1).withPermits(1)

  private kept: KeptHandles | undefined
  /** Whether the handles hold writes that are not known to have landed. */
  private isDirty = false
  /** The handles of the last transaction, if they show all of the version that it made. */
  private current: { readonly version: string; readonly handles: WriterHandles } | undefined

  constructor(private readonly reader: Reader) {}

  /** Runs a transaction. Call it inside `exclusively`. Afterwards the repository's reader sees what was written. */
  write<A, E>(
    body: (handles: WriterHandles) => Effect.Effect<A, E, Scope.Scope>,
    options: WriteOptions = {}
  ): Effect.Effect<A, E | ReadRepositoryError | CommitError> {
    let handles: WriterHandles
    const attempt = (transaction: Transaction) =>
      Effect.flatMap(this.catchUp(transaction, options.filelogs), (given) => body((handles = given)))
    const onLanded = (version: string): void =>
      void (this.current = options.keepsHandlesCurrent ? { version, handles } : undefined)
    return Effect.tap(this.reader.layout.volume.transaction(attempt, { ...options, onLanded }), () => {
      this.isDirty = false
      // The transaction is stored even if the reader fails to catch up.
      return Effect.ignore(this.reader.catchUp)
    })
  }

  private catchUp(
    transaction: Transaction,
    names: ReadonlyArray<RevlogName> = []
  ): Effect.Effect<WriterHandles, ReadRepositoryError> {
    return genWith(this, function* () {
      const { current } = this
      this.current = undefined
      if (current && !this.isDirty && current.version === transaction.baseVersion()) {
        if (names.length > 1) yield* Effect.ignore(current.handles.filelogs.load(names))
        return current.handles
      }
      if (!this.kept || this.isDirty) this.kept = yield* this.openHandles(transaction)
      this.isDirty = false
      const { layout, reader, filelogs } = this.kept
      const { files } = reader
      filelogs.invalidate()
      const [, manifest, isCopying] = yield* Effect.all(
        [
          reader.refresh,
          Effect.tap(reader.manifest, (log) => log.refresh()),
          isUnfinishedCopy(layout),
          hasFncache(layout) ? files.open(layout.store, fncacheKey(layout)) : Effect.void,
          // A failure is ignored here, and reported when that filelog is needed.
          Effect.ignore(filelogs.load(names))
        ],
        readConcurrency(layout)
      )
      return {
        layout,
        transaction,
        reader,
        filelogs,
        files,
        changelog: yield* reader.changelog,
        manifest,
        isUnfinishedCopy: isCopying
      }
    })
  }

  /** Handles hold only memory, so those that are dropped need no closing. */
  private openHandles(transaction: Transaction): Effect.Effect<KeptHandles> {
    const store = ByteStore.wrap(transaction.store, {
      commit: (...commit) => Effect.suspend(() => ((this.isDirty = true), transaction.store.commit(...commit)))
    })
    const layout = inTransaction(this.reader.layout, { ...transaction, store })
    return Scope.make().pipe(
      Effect.flatMap((scope) => provideScope(makeReader(layout, Effect.void), scope)),
      Effect.map((reader) => ({ layout, reader, filelogs: new RevlogCache(layout) }))
    )
  }
}
