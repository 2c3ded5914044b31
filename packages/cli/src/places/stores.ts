import { FsStore } from "@revlog/backend-fs"
import { ByteStore } from "@revlog/core"
import * as Context from "effect/Context"
import type { Duration } from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { isUtf8 } from "node:buffer"
import { realpathSync, type Stats, statSync } from "node:fs"
import { basename, dirname, join, relative, sep } from "node:path"
import { bucketStore } from "./buckets.js"
import type { Location } from "./Location.js"

/** How to write to a disk. */
export interface DiskOptions {
  readonly noSync?: boolean | undefined
  readonly lockTimeout?: Duration | undefined
}

export const diskLayer = (root: string, { lockTimeout, noSync }: DiskOptions): ReturnType<typeof FsStore.layer> =>
  FsStore.layer({ root, sync: !noSync, lockTimeout })

/** A store that holds `file`, and its key there. */
export const storeOf = Effect.fnUntraced(function* (file: Location, options: DiskOptions) {
  if (file.bucket !== undefined) return { store: yield* bucketStore(file.bucket), key: file.path }
  const path = realPath(file.path)
  return { store: Context.get(yield* Layer.build(diskLayer(dirname(path), options)), ByteStore), key: basename(path) }
})

/** Like `storeOf`, but a new key gets the mode and the owner of `original`, which is on the same medium. */
export const storeLike = Effect.fnUntraced(function* (file: Location, original: Location, options: DiskOptions) {
  if (file.bucket !== undefined) return yield* storeOf(file, options)
  const [path, model] = [realPath(file.path), realPath(original.path)]
  let root = dirname(path)
  while (relative(root, model).split(sep)[0] === "..") root = dirname(root)
  const keyOf = (path: string): string => relative(root, path).replaceAll(sep, "/")
  const disk = Context.get(yield* Layer.build(diskLayer(root, options)), ByteStore)
  const store = ByteStore.wrap(disk, {
    commit: (snapshot, edits, options) => disk.commit(snapshot, edits, { ...options, permissionsFrom: keyOf(model) })
  })
  return { store, key: keyOf(path) }
})

/** With links followed, as far as the path exists and they lead to names in UTF-8, which are all that a store can use. */
export const realPath = (path: string): string => {
  try {
    const real = realpathSync.native(path, "buffer")
    return isUtf8(real) ? real.toString() : path
  } catch {
    return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path))
  }
}

/** Ignores errors, which the store reports when the file is opened. */
const statusOnDisk = (path: string): Stats | undefined => {
  try {
    return statSync(path, { throwIfNoEntry: false })
  } catch {
    return undefined
  }
}

/** A bucket has no folders. */
export const isFolder = ({ bucket, path }: Location): boolean =>
  bucket === undefined && statusOnDisk(path)?.isDirectory() === true

export const isFile = Effect.fnUntraced(function* ({ bucket, path }: Location) {
  if (bucket === undefined) return statusOnDisk(path)?.isFile() === true
  if (path === "") return false
  const snapshot = yield* (yield* bucketStore(bucket)).open(path)
  return Option.isSome(yield* snapshot.size(path))
})
