import { StoreFailure } from "@revlog/core"
import type { Server } from "@revlog/exchange"
import { type Place, Repository, RepositoryNotFound } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { Scope } from "effect/Scope"
import { dirname, join, relative, resolve, sep } from "node:path"
import { Failed } from "../errors.js"
import { inside, type Location } from "../places/Location.js"
import { placeAt } from "../places/repositories.js"
import { type DiskOptions, isFolder, realPath } from "../places/stores.js"

/** Opens the repositories under a folder or a prefix. One that a link or a share puts outside the folder counts as missing. */
export const repositoriesUnder = Effect.fnUntraced(function* (
  root: Location,
  options: Repository.OpenOptions & DiskOptions
) {
  if (root.bucket === undefined && !isFolder(root))
    return yield* new Failed({ message: `${root.name} is not a folder.` })
  const isInside = (folder: string): boolean =>
    [".hg", ".hg/store"].every((it) => relative(realPath(root.path), realPath(join(folder, it))).split(sep)[0] !== "..")

  const open = Effect.fnUntraced(function* (path: string) {
    const location = path === "" ? root : inside(root, path)
    const missing = new RepositoryNotFound({ repository: location.name })
    if (root.bucket === undefined && !(isFolder(inside(location, ".hg")) && isInside(location.path)))
      return yield* missing
    const place: Place = yield* placeAt(location, options)
    const follow: Place["follow"] = (sharedPath) =>
      isInside(dirname(resolve(realPath(join(location.path, ".hg")), sharedPath)))
        ? place.follow!(sharedPath)
        : new StoreFailure({
            key: location.name,
            reason: "Refused",
            detail: `It is a share of a repository outside ${root.name}.`
          })
    return yield* Repository.open({ ...place, follow: place.follow && follow }, options)
  })
  const services = yield* Effect.context<Exclude<Effect.Services<ReturnType<typeof open>>, Scope>>()
  // The scope of the command must not take the place of the one that the server closes.
  return ((path) =>
    Effect.flatMap(Effect.scope, (scope) =>
      Effect.provideContext(Effect.provideService(open(path), Scope, scope), services)
    )) satisfies Server.Open as Server.Open
})
