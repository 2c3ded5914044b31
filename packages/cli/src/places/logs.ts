import { ByteStore, type ByteStoreService, ExternalTexts, Revlog } from "@revlog/core"
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { Failed } from "../errors.js"
import { warn } from "../terminal/output.js"
import { indexFileOf } from "./indexFile.js"
import type { Location } from "./Location.js"
import { loadMercurial, placeAt, repositoryAround } from "./repositories.js"
import { type DiskOptions, storeLike, storeOf } from "./stores.js"

export type LogOptions = Revlog.OpenOptions & DiskOptions

/** The repository that a revlog belongs to. */
interface Owner {
  readonly folder: Location
  readonly access: Repository.RevlogAccess
  readonly keyOf: Repository.Repository["keyOf"]
}

export interface OpenLog {
  readonly log: Revlog.Revlog
  readonly index: Location
  readonly repository: Owner | undefined
}

const openIn = (store: ByteStoreService, key: string, options: Revlog.OpenOptions) =>
  Effect.provideService(Revlog.open(key, options), ByteStore, store)

export const openWith = ({ externalTexts, key, options, store }: Repository.RevlogAccess): ReturnType<typeof openIn> =>
  Effect.provideService(openIn(store, key, options), ExternalTexts, externalTexts)

const repositoryOf = Effect.fnUntraced(
  function* (index: Location, options: LogOptions) {
    const around = yield* repositoryAround(index)
    if (!around) return undefined
    const repository = yield* (yield* loadMercurial).Repository.open(yield* placeAt(around.folder, options), options)
    return { folder: around.folder, access: yield* repository.access(around.key, options), keyOf: repository.keyOf }
  },
  Effect.catchTag("RepositoryNotFound", () => Effect.succeed(undefined))
)

/** People type `data/README.i`, which Mercurial spells `data/_r_e_a_d_m_e.i`. */
const notFound = Effect.fnUntraced(function* (index: Location, repository: Owner | undefined) {
  const [, path] = /\.hg\/(?:store\/)?data\/(.+)\.i$/s.exec(index.path) ?? []
  const key = repository && path !== undefined ? yield* repository.keyOf(path) : undefined
  const isRespelled = key !== undefined && key !== repository?.access.key
  const advice = isRespelled ? `Mercurial would keep ${path} in ${key}.` : "Check the name."
  return yield* new Failed({ message: `There is no revlog at ${index.name}. ${advice}` })
})

const open = Effect.fnUntraced(function* (index: Location, repository: Owner | undefined, options: LogOptions) {
  const log = yield* (
    repository
      ? openWith(repository.access)
      : Effect.flatMap(storeOf(index, options), ({ key, store }) => openIn(store, key, options))
  ).pipe(Effect.catchTag("RevlogNotFound", () => notFound(index, repository)))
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
  const opened = yield* open(index, yield* repositoryOf(index, options), options)
  const { format } = yield* opened.log.info()
  if (options.format !== undefined && options.format !== format) {
    yield* warn(
      `${index.name} stays ${format}: --format is for a new revlog. To convert it, copy --rewrite to a new name.`
    )
  }
  return opened
})

/** A new revlog that is no more readable than `original`. */
export const createBackup = Effect.fnUntraced(function* (index: Location, original: Location, options: LogOptions) {
  const { store, key } = yield* storeLike(index, original, options)
  return yield* openIn(store, key, { ...options, create: true })
})
