import * as Effect from "effect/Effect"
import type { Disk } from "./Disk.js"
import type { DiskError } from "./failure.js"
import type { FileState } from "../calls/FileState.js"
import { folderOf } from "./names.js"
import { adopt, modelFrom } from "./ownership.js"

/** For each disk, the folders whose own names are known to be durable. */
const anchored = new WeakMap<Disk, Set<string>>()
const maxRemembered = 10_000

/** Creates `folder` and those above it, like the nearest one that is there. */
export const makeFolder = Effect.fnUntraced(function* (disk: Disk, folder: string) {
  const { fs, path } = disk
  // If we remember it, then someone has removed it, and perhaps those above it too.
  if (anchored.get(disk)?.has(folder)) anchored.delete(disk)
  const missing: Array<string> = []
  let nearest: FileState | undefined
  for (let at = disk.pathOf(folder); at !== missing[0]; at = path.dirname(at)) {
    nearest = yield* disk.at(folder, () => disk.calls.stat(at))
    if (nearest) break
    missing.unshift(at)
  }
  if (missing.length === 0 && nearest?.kind === "folder") return
  const model = nearest && modelFrom(nearest, "folder")
  yield* disk.at(folder, (whole) => fs.makeDirectory(whole, { recursive: true, mode: model?.mode ?? 0o777 }))
  // A rival may have made some of them, and then they are not ours to change.
  for (const made of missing) if (model) yield* Effect.ignore(adopt(disk, made, model))
})

/** We may have created the root and folders above it. Those that we cannot sync are not of our making. */
const anchorRoot = Effect.fnUntraced(function* ({ calls, path, root }: Disk) {
  for (let folder = root; folder !== path.dirname(folder); folder = path.dirname(folder)) {
    yield* Effect.ignore(calls.syncFolder(path.dirname(folder)))
  }
})

/** Makes the way to `folder` durable, even if it was there already: whoever made it may have died before syncing. */
export const anchorFolder: (disk: Disk, folder: string) => Effect.Effect<void, DiskError> = Effect.fnUntraced(
  function* (disk: Disk, folder: string) {
    const known = anchored.get(disk) ?? new Set()
    if (!disk.syncs || known.has(folder)) return
    anchored.set(disk, known)
    if (folder === "") {
      yield* anchorRoot(disk)
    } else {
      yield* anchorFolder(disk, folderOf(folder))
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
export const strays = Effect.fnUntraced(function* (disk: Disk, key: string, file: string) {
  if (folderOf(file) === folderOf(key)) return false
  const { fs, path } = disk
  const [root, folder] = [yield* disk.at("", fs.realPath), yield* disk.ifPresent(folderOf(file), fs.realPath)]
  const way = path.relative(root, folder ?? root)
  return way.split(path.sep)[0] === ".." || path.isAbsolute(way)
})
