/** The files of one repository, with one way to change them. docs/internals/volume.md describes its two kinds. */
import type { DurationInput } from "#effect"
import type { ByteStoreService, CommitError, Snapshot, StoreError } from "@revlog/core"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Collected, Finding, Repaired, RepairOptions } from "../api.js"
import type { ByteString } from "../format/ByteString.js"
import { type RepositoryLayout, withStore } from "../layout/RepositoryLayout.js"
import type { PlainFile } from "../store/plainFiles.js"
import type { Patch } from "./packs/Content.js"
import type { Spool } from "./packs/Spool.js"

export interface TransactionOptions {
  /**
   * `Append`, the default, adds changesets and writes the changelog last. `Rewrite` may do anything, in any order.
   * `Single` makes one commit that matters, and others only where they do no harm by themselves.
   */
  readonly kind?: "Append" | "Rewrite" | "Single" | undefined
  /** Whether the repository need not exist yet. */
  readonly creates?: boolean | undefined
  readonly movesBookmarks?: boolean | undefined
  /** The spool that the transaction adopts keys from. */
  readonly spool?: Spool | undefined
  /**
   * Set if the volume was refreshed during this call, so that a transaction which writes nothing need not check again.
   */
  readonly isRefreshed?: boolean | undefined
  /** Told the version that the transaction has made, by a volume whose transactions know theirs. */
  readonly onLanded?: ((version: string) => void) | undefined
}

export interface Transaction {
  /** Shows the transaction's own commits. It is the same object each time, so handles on it can be kept and refreshed. */
  readonly store: ByteStoreService
  /** The version of the volume that it builds on. `undefined` if that would take a look at every file. */
  readonly baseVersion: () => string | undefined
  /** How many commits are worth making at once. */
  readonly concurrency: () => number
  /** The same for the `.hg` of a share, which another store holds. Its commits are made once the rest has landed. */
  readonly afterwards: (store: ByteStoreService) => ByteStoreService
  /** Names, before any encoding, the files that are about to be appended to. One call for all saves a sync for each. */
  readonly prepare: (names: ReadonlyArray<ByteString>) => Effect.Effect<void, CommitError>
  /**
   * Makes a key what it is in the spool, with `patches` over its own bytes. Gives `undefined`, and changes nothing, if the
   * key is no longer what the spool built on.
   */
  readonly adopt: (key: string, patches?: ReadonlyArray<Patch>) => Effect.Effect<Snapshot | undefined, CommitError>
}

/** A transaction that shows in the files and has not ended: its writer is at work, or was killed. */
export interface OpenTransaction {
  readonly writer: "Mercurial" | "Commit" | "Copy"
  /** The key that records it. */
  readonly key: string
  /** Changes with that record. */
  readonly version: string
  /** Whether its changesets are there, so that only its record is left to remove. */
  readonly hasLanded: boolean
  /** The size that a file had before it, by the file's name in the store, if that is recorded. */
  readonly sizeBefore: (name: ByteString) => number | undefined
  /** Gives a small file's committed content. */
  readonly committed: (file: PlainFile) => Effect.Effect<Uint8Array | undefined, StoreError>
}

export type Leftover = Pick<Finding, "reason" | "file" | "detail">

export interface Volume {
  /** Handles that read are opened on this. It shows no less than the last `refresh` or transaction did. */
  readonly store: ByteStoreService
  readonly refresh: Effect.Effect<void, StoreError>
  /** See `RepositoryLayout`. A volume whose transactions show in one step has none. */
  readonly awaitRewrite?: Effect.Effect<void, StoreError>
  /** A hint that these keys are about to be read. A failure is left for those reads to report. */
  readonly prefetch: (keys: ReadonlyArray<string>) => Effect.Effect<void>
  /** Frees what it has cached of its store. */
  readonly dropCaches: () => void
  /** Whether each `open` of a key is a request to a store. */
  readonly opensRemotely: () => boolean
  /** Asks the store. Opaque, and changes with any write. */
  readonly version: Effect.Effect<string, StoreError>
  /** Gives the same volume with empty caches, for checks. */
  readonly uncached: () => Volume
  readonly openTransaction: Effect.Effect<OpenTransaction | undefined, StoreError>
  /**
   * Lists what dead writers may have left, besides an open transaction. `locked` are the keys that a listing has shown
   * to be locked.
   */
  readonly leftovers: (locked: ReadonlyArray<string>) => Effect.Effect<ReadonlyArray<Leftover>, StoreError>

  /** Writes those of the first files of a repository that are missing. Several may do that at once. */
  readonly create: (files: ReadonlyMap<string, Uint8Array>) => Effect.Effect<void, CommitError>
  /**
   * All that `body` commits becomes durable together, or not at all. It runs again if another writer came first, and its
   * scope closes when that is known. It fails with `Conflict` only if the spool has been deleted.
   */
  readonly transaction: <A, E, R>(
    body: (transaction: Transaction) => Effect.Effect<A, E, R>,
    options?: TransactionOptions
  ) => Effect.Effect<A, E | CommitError, Exclude<R, Scope.Scope>>
  /** Private storage for work that is too slow or too large for a transaction. Refresh first. The scope removes it. */
  readonly spool: Effect.Effect<Spool, CommitError, Scope.Scope>
  readonly repair: (options: RepairOptions) => Effect.Effect<Repaired, CommitError>
  readonly gc: (grace: DurationInput) => Effect.Effect<Collected, CommitError>
}

/** A repository's layout, on the store of its volume. */
export interface VolumeLayout extends RepositoryLayout {
  readonly volume: Volume
}

export const uncached = (layout: VolumeLayout): VolumeLayout => {
  const volume = layout.volume.uncached()
  return { ...withStore(layout, volume.store), volume }
}

/** The layout through which a transaction reads and writes. */
export const inTransaction = (layout: VolumeLayout, { store, afterwards }: Transaction): VolumeLayout => ({
  ...withStore(layout, store, afterwards(layout.home.store)),
  volume: layout.volume
})
