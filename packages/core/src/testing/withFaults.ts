import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { ByteStore, type ByteStoreService, type Snapshot } from "../ByteStore.js"
import type { Edit } from "../Edit.js"
import type { ByteRange } from "../kernel/bytes/ByteRange.js"
import type { CommitError, StoreError } from "../StoreError.js"

/** A call that is about to reach a store. */
export type StoreCall =
  | { readonly operation: "open"; readonly key: string }
  | { readonly operation: "list"; readonly prefix: string }
  | { readonly operation: "size"; readonly key: string; readonly file: string }
  | { readonly operation: "read"; readonly key: string; readonly file: string; readonly range: ByteRange }
  | { readonly operation: "commit"; readonly key: string; readonly edits: ReadonlyArray<Edit<unknown>> }

/**
 * Effects to run around a store's calls. Each may count, wait, write as another process would, or fail in the store's
 * place.
 */
export interface Fault {
  /** A failure keeps the call from the store. */
  readonly before?: (call: StoreCall) => Effect.Effect<void, StoreError>
  /** Runs once a commit has landed. A failure is a lost reply. */
  readonly afterCommit?: (key: string) => Effect.Effect<void, CommitError>
}

/** Wraps a store so that a test can watch its calls and make them fail. */
export const withFaults = (store: ByteStoreService, fault: Fault): ByteStoreService => {
  const originals = new WeakMap<Snapshot, Snapshot>()
  const before = (call: StoreCall): Effect.Effect<void, StoreError> =>
    Effect.suspend(() => fault.before?.(call) ?? Effect.void)

  const watch = (original: Snapshot): Snapshot => {
    const { key, version, generation, lineage, isOutdated } = original
    const snapshot: Snapshot = {
      key,
      version,
      generation,
      lineage,
      isOutdated,
      size: (file) => Effect.andThen(before({ operation: "size", key, file }), original.size(file)),
      read: (file, range) => Effect.andThen(before({ operation: "read", key, file, range }), original.read(file, range))
    }
    originals.set(snapshot, original)
    return snapshot
  }

  return ByteStore.wrap(store, {
    open: (key, options) =>
      before({ operation: "open", key }).pipe(Effect.andThen(store.open(key, options)), Effect.map(watch)),
    commit: (snapshot, edits, options) =>
      before({ operation: "commit", key: snapshot.key, edits }).pipe(
        Effect.andThen(store.commit(originals.get(snapshot) ?? snapshot, edits, options)),
        Effect.tap(() => fault.afterCommit?.(snapshot.key) ?? Effect.void),
        Effect.map(watch)
      ),
    list: (prefix) => Stream.unwrap(Effect.as(before({ operation: "list", prefix }), store.list(prefix)))
  })
}
