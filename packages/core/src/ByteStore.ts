import { Service } from "#effect"
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { Edit } from "./Edit.js"
import type { ByteRange } from "./kernel/bytes/ByteRange.js"
import type { CommitError, StoreError } from "./StoreError.js"

/**
 * A consistent view of the file `key` and its companions. A companion is any other file that commits to `key` edit; it
 * belongs to that key alone. A snapshot holds no resource.
 *
 * Every answer is as of the time of `open`, or else the call fails with `StaleSnapshot`. While the generation stays the
 * same, it must keep answering for `key` and for each companion that it has been asked about.
 */
export interface Snapshot {
  readonly key: string
  /** Opaque. Changes with every commit to `key`. */
  readonly version: string
  /** Opaque. Changes with every commit that does more than append, so equal generations differ only by appends. */
  readonly generation: string
  /**
   * Only for a store whose files other programs can truncate and append to in place, which no generation shows. Equal
   * lineages mean that no other program has written, and that companions have only grown.
   */
  readonly lineage?: string | undefined
  /**
   * For the same stores: whether a read has seen the key change. If so, its bytes are valid only while the lineage is
   * the same.
   */
  readonly isOutdated?: (() => boolean) | undefined
  /**
   * Set it if no other bytes can ever have this version, in any state of the store. A new handle then takes what an earlier one
   * has read at this version, and does not read it again.
   */
  readonly isVersionUnique?: boolean | undefined
  /** `None` if the file does not exist. */
  readonly size: (file: string) => Effect.Effect<Option.Option<number>, StoreError>
  /** All of `range` or a failure, never a part. The caller owns the result. */
  readonly read: (file: string, range: ByteRange) => Effect.Effect<Uint8Array, StoreError>
}

/** A key, and the `version` that a snapshot of it would have. */
export interface ListedKey {
  readonly key: string
  readonly version: string
  /** Whether a writer's lock was seen on it. */
  readonly isLocked?: boolean | undefined
}

/** Options of `open`. Only a store that caches bytes has to look at them. */
export interface OpenKeyOptions {
  /** Drops the bytes that the store has cached of this key, so that a check reads what is really stored. */
  readonly uncached?: boolean | undefined
  /**
   * Saves the store a lookup. `None`: the caller knows that neither the key nor a companion exists. A size: the key was
   * committed as `immutable`, and this snapshot will only be read.
   */
  readonly knownSize?: Option.Option<number> | undefined
  /** A commit is likely to follow, so the store may start the checks that precede its first write. */
  readonly willCommit?: boolean | undefined
}

/** Options of `commit`. Only a store that keeps old bytes has to look at them, for `erase`. */
export interface CommitOptions {
  /** What the commit cuts or replaces must not stay anywhere. If some of it does, it fails with `EraseIncomplete`. */
  readonly erase?: boolean | undefined
  /**
   * Nobody writes these files again, except to remove them. The store may skip the check for a conflict, keep a new key
   * as one plain object, and keep no trace of a removed one.
   */
  readonly immutable?: boolean | undefined
  /**
   * The caller holds a lock and has a journal that rolls this commit back. The store may skip its own of both, and so
   * leave part of an append after a crash. The commit must still be durable when it succeeds.
   */
  readonly unjournaled?: boolean | undefined
  /** With `unjournaled`: a key that holds the very bytes which replace this one. The store may link it and copy nothing. */
  readonly linkFrom?: string | undefined
  /** The file whose owner and permissions a new key gets, as when the key is that file's backup. */
  readonly permissionsFrom?: string | undefined
}

/** A lock that stays on a key, and whose holder the store cannot prove to be dead. */
export interface HeldLock {
  /** Where it is, for people to read. */
  readonly file: string
  /** Who holds it, for people to read. */
  readonly holder: string
  /** Opaque. Identifies this acquisition of the lock. */
  readonly id: string
}

/** The extra operations of a store that commits under a lock. */
export interface LockControl {
  /**
   * Takes the lock ahead of a commit to `key`. The first commit inside the function that it gives takes the lock over.
   * Otherwise the scope releases it.
   */
  readonly reserve: (
    key: string
  ) => Effect.Effect<<A, E, R>(work: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>, CommitError, Scope.Scope>
  /** Finds a lock that keeps writers waiting. It never writes. */
  readonly find: (key: string) => Effect.Effect<HeldLock | undefined, StoreError>
  /**
   * Recovers what a dead writer left unfinished, and breaks `lock` if that is given. It gives `false`, without waiting,
   * if anyone else holds the lock.
   */
  readonly free: (key: string, lock?: HeldLock) => Effect.Effect<boolean, CommitError>
}

/** What a backend implements. Keys and file names are paths with `/` between their parts; see `checkKey`. */
export interface ByteStoreService {
  /** Succeeds for a missing key too. Never writes, and never waits for a writer. */
  readonly open: (key: string, options?: OpenKeyOptions) => Effect.Effect<Snapshot, StoreError>
  /**
   * Applies `edits` in the order given, all or none, durably, and returns the new snapshot. Fails with `Conflict` if
   * anyone has committed to the key since `snapshot`, which came from this store. One of the edits always names the key.
   */
  readonly commit: <E = never>(
    snapshot: Snapshot,
    edits: ReadonlyArray<Edit<E>>,
    options?: CommitOptions
  ) => Effect.Effect<Snapshot, CommitError | E>
  /**
   * Every existing key that starts with `prefix`, in no promised order. A store that cannot tell keys from companions
   * lists both; it never lists files of its own, such as locks.
   */
  readonly list: (prefix: string) => Stream.Stream<ListedKey, StoreError>
  /** Only in a store that has locks. */
  readonly lockControl?: LockControl | undefined
}

/** Files of bytes, with snapshots and one atomic compare-and-swap commit. */
export class ByteStore extends Service("revlog/ByteStore")<ByteStore, ByteStoreService>() {
  /**
   * Replaces some members of a store, and forwards the others. Unlike a spread, it works on an instance of a class.
   *
   * @example
   * ```ts
   * import { ByteStore, type ByteStoreService } from "@revlog/core/v4"
   * import * as Effect from "effect/Effect"
   *
   * export const withLogging = (store: ByteStoreService) =>
   *   ByteStore.wrap(store, {
   *     commit: (snapshot, edits, options) =>
   *       Effect.andThen(Effect.log("commit", snapshot.key), store.commit(snapshot, edits, options))
   *   })
   * ```
   */
  static wrap(store: ByteStoreService, overrides: Partial<ByteStoreService>): ByteStoreService {
    return {
      open: (key, options) => store.open(key, options),
      commit: (snapshot, edits, options) => store.commit(snapshot, edits, options),
      list: (prefix) => store.list(prefix),
      lockControl: store.lockControl,
      ...overrides
    }
  }
}
