import type { ByteStoreService, StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { bookmarksFile } from "../format/bookmarks.js"
import { markersFile } from "../format/markers.js"
import { phaseRootsFile } from "../format/phases.js"
import type { Refs } from "../format/Refs.js"
import { bookmarksHome } from "../layout/bookmarksHome.js"
import { readConcurrency, readsAtOnce } from "../layout/RepositoryLayout.js"
import { KnownFiles } from "../store/KnownFiles.js"
import type { OpenTransaction, VolumeLayout } from "../volume/Volume.js"

export interface RefsRead {
  /** The refs, without the changes of a transaction that has not landed. */
  readonly refs: Refs
  readonly transaction: OpenTransaction | undefined
  /** Whether the volume still shows these files. If so, they form a consistent snapshot. */
  readonly isCurrent: Effect.Effect<boolean, StoreError>
}

export const readRefs = Effect.fnUntraced(function* (
  layout: VolumeLayout,
  files: KnownFiles = new KnownFiles()
): Effect.fn.Return<RefsRead, StoreError> {
  const home = yield* bookmarksHome(layout)
  const keys: ReadonlyArray<readonly [ByteStoreService, string]> = [
    [home.store, home.folder + bookmarksFile],
    [layout.store, layout.folder + phaseRootsFile],
    [layout.store, layout.folder + markersFile]
  ]
  const { volume } = layout
  const reads = files.openAll(keys, volume.opensRemotely(), readsAtOnce(layout))
  const [transaction, read] = volume.opensRemotely()
    ? yield* Effect.all([volume.openTransaction, reads], { concurrency: 2 })
    : [yield* volume.openTransaction, yield* reads]
  const [bookmarks, phaseRoots, markers] = transaction
    ? yield* Effect.forEach(read, (file) => transaction.committed(file))
    : read.map(({ bytes }) => bytes)

  const isCurrent = Effect.suspend(() => {
    const checks = keys.map(([store, key], at) =>
      Effect.map(store.open(key), (it) => it.version === read[at]!.snapshot.version)
    )
    const isSameTransaction = Effect.map(layout.volume.openTransaction, (now) => now?.version === transaction?.version)
    return Effect.map(Effect.all([...checks, isSameTransaction], readConcurrency(layout)), (all) => all.every(Boolean))
  })
  return { refs: { bookmarks, phaseRoots, markers }, transaction, isCurrent }
})
