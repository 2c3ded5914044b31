import { type ByteStoreService, type CommitError, Edit, type StoreError } from "@revlog/core"
import { forEachPooled } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { concatUint8Arrays } from "uint8array-extras"
import { type PlainFile, readWhole } from "./plainFiles.js"
import { retryStale } from "./retries.js"

/** Caches the few plain files that are read repeatedly. An unchanged file keeps the very same array. */
export class KnownFiles {
  private readonly stores = new Map<ByteStoreService, Map<string, PlainFile>>()

  /** The file as it is now. */
  open(store: ByteStoreService, key: string): Effect.Effect<PlainFile, StoreError> {
    return Effect.map(this.openAll([[store, key]], false, 1), ([file]) => file!)
  }

  /** Several files as they are now. Those that have changed are read at once, and all are opened at once if `opensRemotely`. */
  openAll(
    keys: ReadonlyArray<readonly [ByteStoreService, string]>,
    opensRemotely: boolean,
    readsAtOnce: number
  ): Effect.Effect<Array<PlainFile>, StoreError> {
    const opening = forEachPooled(keys, opensRemotely ? keys.length : 1, ([store, key]) => store.open(key))
    return retryStale(
      Effect.flatMap(opening, (snapshots) => {
        const changed = [...keys.keys()].filter(
          (at) => this.lastSeen(...keys[at]!)?.snapshot.version !== snapshots[at]!.version
        )
        const files = keys.map((key) => this.lastSeen(...key)!)
        const read = (at: number) =>
          Effect.map(readWhole(snapshots[at]!), (file) => (files[at] = this.keep(keys[at]![0], file)))
        return Effect.as(forEachPooled(changed, readsAtOnce, read), files)
      })
    )
  }

  private lastSeen(store: ByteStoreService, key: string): PlainFile | undefined {
    return this.filesIn(store).get(key)
  }

  /** The file as it was last seen, if it was. */
  recall(store: ByteStoreService, key: string): Effect.Effect<PlainFile, StoreError> {
    return Effect.suspend(() => {
      const known = this.lastSeen(store, key)
      return known ? Effect.succeed(known) : this.open(store, key)
    })
  }

  append(store: ByteStoreService, file: PlainFile, more: Uint8Array): Effect.Effect<PlainFile, CommitError> {
    return Effect.map(store.commit(file.snapshot, [Edit.append(file.snapshot.key, more)]), (snapshot) =>
      this.keep(store, { snapshot, bytes: file.bytes ? concatUint8Arrays([file.bytes, more]) : more })
    )
  }

  private filesIn(store: ByteStoreService): Map<string, PlainFile> {
    return this.stores.get(store) ?? this.stores.set(store, new Map()).get(store)!
  }

  private keep(store: ByteStoreService, file: PlainFile): PlainFile {
    this.filesIn(store).set(file.snapshot.key, file)
    return file
  }
}
