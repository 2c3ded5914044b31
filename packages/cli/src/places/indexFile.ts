import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { Failed } from "../errors.js"
import { inside, type Location, repositoryNamedBy, withEnding } from "./Location.js"
import { enclosingRepositoryHint, isRepository, loadMercurial, placeAt, repositoryAround } from "./repositories.js"
import { isFile, isFolder } from "./stores.js"

const companionEnding = /(\.d|-[0-9a-f]{8}\.(idx|dat|sda))$/
const hashedDataFile = /\.hg\/store\/dh\/.*[0-9a-f]{40}\.d$/

export const namesFolder = (location: Location): boolean =>
  isFolder(location) || location.path === "" || (location.name.endsWith("/") && !location.path.endsWith(".i"))

const notARevlog = Effect.fnUntraced(function* (folder: Location) {
  if (!(yield* isRepository(folder))) {
    const example = inside(folder, "NAME.i").name
    const hint = enclosingRepositoryHint(folder)
    return yield* new Failed({
      message: `${folder.name} names a folder, and no repository. Name an index file, such as ${example}.${hint}`
    })
  }
  const changelog = inside(repositoryNamedBy(folder) ?? folder, ".hg/store/00changelog.i").name
  return yield* new Failed({
    message: `${folder.name} is a repository. Name one of its revlogs, such as ${changelog}, or use revlog show for a tracked file.`
  })
})

/** In a bucket, a repository's files are not keys of the store. */
const exists = Effect.fnUntraced(function* (file: Location) {
  const around = file.bucket === undefined ? undefined : yield* repositoryAround(file)
  if (!around) return yield* isFile(file)
  const { Repository } = yield* loadMercurial
  return yield* Repository.open(yield* placeAt(around.folder)).pipe(
    Effect.flatMap((repository) => repository.access(around.key)),
    Effect.flatMap(({ store }) => store.open(around.key)),
    Effect.flatMap((snapshot) => Effect.map(snapshot.size(around.key), Option.isSome)),
    Effect.catchTag(["RepositoryNotFound", "UnknownRequirements"], () => isFile(file))
  )
})

/** The index file that the user means: `.i` may be left off, and a data file stands for its index. */
export const indexFileOf = Effect.fnUntraced(function* (location: Location, mayBeNew: boolean) {
  if (location.path.endsWith(".i")) return withEnding(location, 0, "")
  const completed = withEnding(location, 0, ".i")
  // This comes first because `main.d` may well be short for `main.d.i`.
  if (location.path !== "" && (yield* exists(completed))) return completed
  if (namesFolder(location) || (yield* isRepository(location))) return yield* notARevlog(location)
  if (hashedDataFile.test(location.path)) {
    return yield* new Failed({
      message: `${location.name} has a hashed name, and its index another hash. Name the .i file beside it that starts the same way.`
    })
  }
  const [ending] = companionEnding.exec(location.path) ?? []
  if (ending !== undefined) return withEnding(location, ending.length, ".i")
  if (mayBeNew || !(yield* exists(location))) return completed
  return yield* new Failed({
    message: `${location.name} is not a revlog: the name of an index file ends in .i, and there is no ${completed.name}.`
  })
})
