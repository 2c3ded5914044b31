import type { ByteStoreService, StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { bookmarksFile } from "../format/bookmarks.js"
import { markersFile } from "../format/markers.js"
import { phaseRootsFile } from "../format/phases.js"
import type { Marks } from "../format/Refs.js"
import { bookmarksHome } from "../layout/bookmarksHome.js"
import { together } from "../layout/RepositoryLayout.js"
import { KnownFiles } from "../store/KnownFiles.js"
import type { PlainFile } from "../store/plainFiles.js"
import type { OpenTransaction, Storage } from "../volume/Volume.js"

export interface MarksRead {
  /** Without the changes of a transaction that has not landed. */
  readonly marks: Marks
  readonly transaction: OpenTransaction | undefined
  /** Whether the volume still shows these files. If so, they are all of one moment. */
  readonly isCurrent: Effect.Effect<boolean, StoreError>
}

export const readMarks = Effect.fnUntraced(function* (
  store: Storage,
  files: KnownFiles = new KnownFiles()
): Effect.fn.Return<MarksRead, StoreError> {
  const home = yield* bookmarksHome(store)
  const keys: ReadonlyArray<readonly [ByteStoreService, string]> = [
    [home.bytes, home.folder + bookmarksFile],
    [store.bytes, store.folder + phaseRootsFile],
    [store.bytes, store.folder + markersFile]
  ]
  const reads = keys.map(([bytes, key]) => files.open(bytes, key))
  const [transaction, ...read] = yield* Effect.all([store.volume.openTransaction, ...reads], together(store))
  const committed = (file: PlainFile) => transaction?.committed(file) ?? Effect.succeed(file.bytes)
  const [bookmarks, phaseRoots, markers] = yield* Effect.forEach(read, committed)

  const isCurrent = Effect.suspend(() => {
    const checks = keys.map(([bytes, key], at) =>
      Effect.map(bytes.open(key), (it) => it.version === read[at]!.snapshot.version)
    )
    const isSameTransaction = Effect.map(store.volume.openTransaction, (now) => now?.version === transaction?.version)
    return Effect.map(Effect.all([...checks, isSameTransaction], together(store)), (all) => all.every(Boolean))
  })
  return { marks: { bookmarks, phaseRoots, markers }, transaction, isCurrent }
})
