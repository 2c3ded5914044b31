import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Stream from "effect/Stream"
import type { ByteRange } from "../bytes/ByteRange.js"
import type { Edit } from "./Edit.js"
import type { CommitError, StoreError } from "./StoreError.js"

/**
 * The file `key` and its companion files at one moment. A companion is any other file that commits to `key` edit, and
 * belongs to that key alone. A snapshot holds no resource.
 *
 * It answers as of its moment or fails with `StaleSnapshot`; it never mixes two moments. While the generation lasts,
 * it keeps answering for `key` and for each companion that it has already been asked about.
 */
export interface Snapshot {
  readonly key: string
  /** Opaque. Changes with every commit to `key`. */
  readonly version: string
  /** Opaque. Changes with every commit that does more than append, so equal generations differ only by appends. */
  readonly generation: string
  /** `None` if the file does not exist. */
  readonly size: (file: string) => Effect.Effect<Option.Option<number>, StoreError>
  /** All of `range` or a failure, never a part. The caller owns the result. */
  readonly read: (file: string, range: ByteRange) => Effect.Effect<Uint8Array, StoreError>
}

/** A key, and the `version` that a snapshot of it would have. */
export interface ListedKey {
  readonly key: string
  readonly version: string
}

/** What a backend implements. Keys and file names are paths with `/` between their parts; see `checkKey`. */
export interface ByteStoreService {
  /** Succeeds for a missing key too. Never writes, and never waits for a writer. */
  readonly open: (key: string) => Effect.Effect<Snapshot, StoreError>
  /**
   * Applies `edits` in the order given, all or none, durably, and returns the new snapshot. Fails with `Conflict` if
   * anyone has committed to the key since `snapshot`, which came from this store. One of the edits always names the key.
   */
  readonly commit: <E = never>(
    snapshot: Snapshot,
    edits: ReadonlyArray<Edit<E>>
  ) => Effect.Effect<Snapshot, CommitError | E>
  /**
   * Every existing key that starts with `prefix`, in no promised order. A store that cannot tell keys from companions
   * lists both; it never lists files of its own, such as locks.
   */
  readonly list: (prefix: string) => Stream.Stream<ListedKey, StoreError>
}

/** Files of bytes with snapshots and one atomic, conditional commit. It knows nothing of revlogs. */
export class ByteStore extends Context.Tag("revlog/ByteStore")<ByteStore, ByteStoreService>() {}
