import { ByteStore, type ByteStoreService, ExternalTexts, Revlog } from "@revlog/core"
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { Failed } from "../errors.js"
import { warn } from "../terminal/output.js"
import { indexFileOf } from "./indexFile.js"
import type { Location } from "./Location.js"
import { loadMercurial, placeAt, repositoryAround } from "./repositories.js"
import { type DiskOptions, storeOf } from "./stores.js"

export type LogOptions = Revlog.OpenOptions & DiskOptions

export interface OpenLog {
  readonly log: Revlog.Revlog
  readonly index: Location
  /** Set if the revlog belongs to one. */
  readonly repository: { readonly folder: Location; readonly access: Repository.RevlogAccess } | undefined
}

const openIn = (store: ByteStoreService, key: string, options: Revlog.OpenOptions) =>
  Effect.provideService(Revlog.open(key, options), ByteStore, store)

const repositoryOf = Effect.fnUntraced(
  function* (index: Location, options: LogOptions) {
    const around = yield* repositoryAround(index)
    if (!around) return undefined
    const repository = yield* (yield* loadMercurial).Repository.open(yield* placeAt(around.folder, options))
    return { folder: around.folder, access: yield* repository.access(around.key, options) }
  },
  Effect.catchTag("RepositoryNotFound", () => Effect.succeed(undefined))
)

const open = Effect.fnUntraced(function* (index: Location, repository: OpenLog["repository"], options: LogOptions) {
  const access = repository?.access
  const log = yield* (
    access
      ? Effect.provideService(openIn(access.store, access.key, access.options), ExternalTexts, access.externalTexts)
      : Effect.flatMap(storeOf(index, options), ({ key, store }) => openIn(store, key, options))
  ).pipe(
    Effect.catchTag(
      "RevlogNotFound",
      () => new Failed({ message: `There is no revlog at ${index.name}. Check the name.` })
    )
  )
  return { log, index, repository } satisfies OpenLog
})

/** Opens a revlog, for a command that deals with damage itself. */
export const openToInspect = Effect.fnUntraced(function* (location: Location, options: LogOptions) {
  const index = yield* indexFileOf(location, false)
  // Reading can do no harm in a repository that is too new for us, and the revlog's header says what it is.
  const repository = yield* Effect.catchTag(repositoryOf(index, options), "UnknownRequirements", () =>
    Effect.succeed(undefined)
  )
  return yield* open(index, repository, options)
})

/** Opens a revlog, and warns if its tail is damaged, as its `tip` may then be an earlier one. */
export const openToRead = Effect.fnUntraced(function* (location: Location, options: LogOptions) {
  const opened = yield* openToInspect(location, options)
  const { damage } = yield* opened.log.info()
  if (damage) yield* warn(damage.message)
  return opened
})

/** Opens a revlog so that, inside a repository, writes keep Mercurial's rules. */
export const openToWrite = Effect.fnUntraced(function* (location: Location, options: LogOptions) {
  const index = yield* indexFileOf(location, options.create === true)
  return yield* open(index, yield* repositoryOf(index, options), options)
})
