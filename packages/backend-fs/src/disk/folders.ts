import * as Effect from "effect/Effect"
import type { FileState } from "../calls/FileState.js"
import { attributesFrom, copyAttributes } from "./attributes.js"
import type { Disk } from "./Disk.js"
import type { DiskError } from "./failure.js"
import { folderOf } from "./names.js"

/** For each disk, the folders whose directory entries are known to be durable. */
const synced = new WeakMap<Disk, Set<string>>()
const maxRemembered = 10_000

/** Creates `folder` and its missing parents, with the attributes of the nearest existing one. */
export const makeFolder = Effect.fnUntraced(function* (disk: Disk, folder: string) {
  const { fs, path } = disk
  // If it is remembered as synced, someone has removed it, and perhaps its parents too.
  if (synced.get(disk)?.has(folder)) synced.delete(disk)
  const missing: Array<string> = []
  let nearest: FileState | undefined
  for (let at = disk.pathOf(folder); at !== missing[0]; at = path.dirname(at)) {
    nearest = yield* disk.at(folder, () => disk.calls.stat(at))
    if (nearest) break
    missing.unshift(at)
  }
  if (missing.length === 0 && nearest?.kind === "folder") return
  const attributes = nearest && attributesFrom(nearest, "folder")
  yield* disk.at(folder, (whole) => fs.makeDirectory(whole, { recursive: true, mode: attributes?.mode ?? 0o777 }))
  // Another writer may have created some of them, and then changing them may fail.
  for (const made of missing) if (attributes) yield* Effect.ignore(copyAttributes(disk, made, attributes))
})

/**
 * Syncs the folders above the root, which this store may have created. One that cannot be synced was not created here.
 */
const syncAncestorsOfRoot = Effect.fnUntraced(function* ({ calls, path, root }: Disk) {
  for (let folder = root; folder !== path.dirname(folder); folder = path.dirname(folder)) {
    yield* Effect.ignore(calls.syncFolder(path.dirname(folder)))
  }
})

/** Makes the path to `folder` durable, even if it already existed: its creator may have died before the fsync. */
export const syncAncestors: (disk: Disk, folder: string) => Effect.Effect<void, DiskError> = Effect.fnUntraced(
  function* (disk: Disk, folder: string) {
    const known = synced.get(disk) ?? new Set()
    if (!disk.syncs || known.has(folder)) return
    synced.set(disk, known)
    if (folder === "") {
      yield* syncAncestorsOfRoot(disk)
    } else {
      yield* syncAncestors(disk, folderOf(folder))
      yield* disk.syncFolder(folderOf(folder))
    }
    if (known.size >= maxRemembered) known.clear()
    known.add(folder)
  }
)

/** Syncs each folder that holds one of `files`, once. */
export const syncFoldersOf = (disk: Disk, files: ReadonlyArray<string>): Effect.Effect<void, DiskError> =>
  Effect.forEach(new Set(files.map(folderOf)), (folder) => disk.syncFolder(folder), { discard: true })

/** Whether symbolic links lead `file` out of both the root and the folder of `key`. */
export const escapesRoot = Effect.fnUntraced(function* (disk: Disk, key: string, file: string) {
  if (folderOf(file) === folderOf(key)) return false
  const { fs, path } = disk
  const [root, folder] = [yield* disk.at("", fs.realPath), yield* disk.ifPresent(folderOf(file), fs.realPath)]
  const way = path.relative(root, folder ?? root)
  return way.split(path.sep)[0] === ".." || path.isAbsolute(way)
})
