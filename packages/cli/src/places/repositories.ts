import type { Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { dirname } from "node:path"
import { Failed } from "../errors.js"
import { bucketStore } from "./buckets.js"
import { inside, type Location, repositoryNamedBy, withEnding, withSlashes } from "./Location.js"
import { diskLayer, type DiskOptions, isFile, isFolder, realPath } from "./stores.js"

/** Loaded on demand: a revlog on its own needs none of it. */
export const loadMercurial = Effect.promise(() => import("@revlog/mercurial"))

export const loadExchange = Effect.promise(() => import("@revlog/exchange"))

/** Where a repository is, or is to be. */
export const placeAt = Effect.fnUntraced(function* (location: Location, options: DiskOptions = {}) {
  const { bucket, name, path } = repositoryNamedBy(location) ?? location
  if (bucket !== undefined)
    return {
      store: yield* bucketStore(bucket),
      prefix: path,
      name,
      id: `s3://${bucket}/${path}`
    } satisfies Place as Place
  const { placeOnDisk } = yield* loadMercurial
  const place = yield* placeOnDisk(path || "/", (root) => diskLayer(root, options), {
    lockTimeout: options.lockTimeout
  })
  return { ...place, name }
})

/** For commands that take a revlog or a repository. */
export const isRepository = Effect.fnUntraced(function* (location: Location) {
  if (repositoryNamedBy(location)) return true
  if (location.bucket === undefined) return isFolder(inside(location, ".hg"))
  if (location.path.endsWith(".i")) return false
  return yield* (yield* loadMercurial).Repository.exists(yield* placeAt(location))
})

/** Beside `notes.i`, `notes` is short for it, even if it is a repository too. */
export const namesRepository = Effect.fnUntraced(function* (location: Location) {
  return (yield* isRepository(location)) && !(yield* isFile(withEnding(location, 0, ".i")))
})

/** For a folder of a working copy, a sentence that names its repository; otherwise nothing. */
export const enclosingRepositoryHint = (folder: Location): string => {
  if (!isFolder(folder)) return ""
  for (let path = folder.path; path !== dirname(path);) {
    path = dirname(path)
    if (isFolder(inside({ ...folder, path }, ".hg"))) return ` It lies in the repository ${path}.`
  }
  return ""
}

export const openRepository = Effect.fnUntraced(function* (
  location: Location,
  options: Repository.OpenOptions & Repository.CreateOptions & DiskOptions
) {
  const { Repository } = yield* loadMercurial
  return yield* Repository.open(yield* placeAt(location, options), options).pipe(
    Effect.catchTag(
      "RepositoryNotFound",
      ({ message }) => new Failed({ message: message + enclosingRepositoryHint(location) })
    )
  )
})

/** The repository in whose store a file lies, whether it was named through a link or the store itself is one. */
export const repositoryAround = Effect.fnUntraced(function* (file: Location) {
  const paths = file.bucket === undefined ? [withSlashes(realPath(file.path)), file.path] : [file.path]
  for (const path of paths.filter((path) => /(^|\/)\.hg\//.test(path))) {
    const found = (yield* loadMercurial).Repository.around(path)
    if (!found) continue
    const folder = withEnding({ ...file, path }, path.length - found.folder.length, "")
    // On disk the store of a place starts at the repository, and in a bucket at the top.
    return { folder, key: file.bucket === undefined ? found.key : path }
  }
  return undefined
})
