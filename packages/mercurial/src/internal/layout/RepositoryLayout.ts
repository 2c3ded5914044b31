import { resultOf } from "#effect"
import * as Result from "#effect/Result"
import type { ByteStoreService, StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Place } from "../../Place.js"
import {
  CorruptRepository,
  type OpenRepositoryError,
  RepositoryNotFound,
  SharedStoreUnavailable,
  UnknownRequirements
} from "../../RepositoryError.js"
import type { OpenOptions } from "../api.js"
import { printable, toByteString, toUnicode } from "../format/ByteString.js"
import type { Encoding } from "../format/encoding.js"
import {
  encodingOf,
  PackedRequirement,
  parseRequirements,
  Requirement,
  type Requirements,
  sharing,
  unknownAmong
} from "../format/requirements.js"
import { exists, readFile } from "../store/plainFiles.js"

/** A `.hg` folder. */
export interface HgDirectory extends Pick<Place, "lock" | "lockHolder" | "breakLock" | "replacing" | "removeFolder"> {
  readonly store: ByteStoreService
  /** Its key, with a final slash. */
  readonly folder: string
}

/** Where and how a repository keeps its revlogs. */
export interface RepositoryLayout extends HgDirectory {
  /** What messages call the repository. */
  readonly repository: string
  readonly requirements: Requirements
  readonly encoding: Encoding
  readonly limits: OpenOptions
  /** Whether its revlogs resolve LFS pointers. */
  readonly readsBlobs: boolean
  /** The repository's own `.hg`. */
  readonly home: HgDirectory
  /** The `.hg` that holds the store, which is another's for a share. */
  readonly owner: HgDirectory
  /**
   * Set for a reader on disk, where the steps of a strip show. It waits while one is under way, and fails if the repository has
   * been removed.
   */
  readonly awaitRewrite?: Effect.Effect<void, StoreError> | undefined
}

export const hgFolderOf = ({ prefix = "" }: Place): string => `${prefix.replace(/([^/])\/*$/, "$1/")}.hg/`

const homeOf = (place: Place): HgDirectory => {
  const { store, lock, lockHolder, breakLock, replacing, removeFolder } = place
  return { store, lock, lockHolder, breakLock, replacing, removeFolder, folder: hgFolderOf(place) }
}

export const nameOf = ({ name, prefix }: Place): string => name ?? (prefix || "the store's root")

export const layoutAt = (
  place: Place,
  requirements: Requirements,
  limits: OpenOptions = {},
  shared?: HgDirectory
): RepositoryLayout => {
  const encoding = encodingOf(requirements)
  const home = homeOf(place)
  const owner = shared ?? home
  const { maxTextSize, maxIndexSize } = limits
  const folder = encoding === "plain" ? owner.folder : `${owner.folder}store/`
  return {
    ...owner,
    folder,
    repository: nameOf(place),
    requirements,
    encoding,
    home,
    owner,
    limits: { maxTextSize, maxIndexSize },
    readsBlobs: requirements.has(Requirement.lfs)
  }
}

/**
 * The same layout on another store, as for a transaction, which must not wait for itself. `ofShare` is for the repository's own
 * `.hg`, if that does not hold the store.
 */
export const withStore = (
  layout: RepositoryLayout,
  store: ByteStoreService,
  ofShare = layout.home.store
): RepositoryLayout => {
  const owner = { ...layout.owner, store }
  return {
    ...layout,
    store,
    owner,
    awaitRewrite: undefined,
    home: layout.home === layout.owner ? owner : { ...layout.home, store: ofShare }
  }
}

/** The oldest repositories have no `requires`. */
export const isRepository = ({ store, folder }: HgDirectory): Effect.Effect<boolean, StoreError> =>
  Effect.flatMap(exists(store, `${folder}requires`), (isThere) =>
    isThere ? Effect.succeed(true) : exists(store, `${folder}00changelog.i`)
  )

export const hasRepository = (place: Place): Effect.Effect<boolean, StoreError> => isRepository(homeOf(place))

const followShare = Effect.fnUntraced(function* (place: Place) {
  const { store, folder } = homeOf(place)
  const text = toByteString((yield* readFile(store, `${folder}sharedpath`)) ?? new Uint8Array()).replace(/[\r\n]+$/, "")
  const unavailable = (detail: string): SharedStoreUnavailable =>
    new SharedStoreUnavailable({ repository: nameOf(place), sharedPath: printable(text.slice(0, 1024)), detail })
  const path = toUnicode(text)
  if (path === undefined || !/(^|[/\\])\.hg[/\\]?$/.test(path) || /\p{Cc}/u.test(path))
    return yield* unavailable("that is not the path of a .hg folder")
  if (!place.follow) return yield* unavailable("this place cannot reach outside itself")
  const owner = homeOf(yield* place.follow(path))
  const isThere = yield* Effect.catchIf(
    isRepository(owner),
    (error) => error._tag === "StoreFailure" && error.reason === "StoreNotFound",
    () => Effect.succeed(false)
  )
  return isThere ? owner : yield* unavailable("there is no repository there")
})

export const openLayout: (place: Place, limits?: OpenOptions) => Effect.Effect<RepositoryLayout, OpenRepositoryError> =
  Effect.fnUntraced(function* (place: Place, limits?: OpenOptions) {
    const repository = nameOf(place)
    const home = homeOf(place)
    // Most repositories have both, and in a bucket each read is a round trip.
    const [found, ownMore] = yield* Effect.all(
      [readFile(home.store, `${home.folder}requires`), resultOf(readFile(home.store, `${home.folder}store/requires`))],
      { concurrency: 2 }
    )
    if (!found && !(yield* isRepository(home))) return yield* new RepositoryNotFound({ repository })
    // The repository may just have been created, and must not be mistaken for one so old that it has no `requires`.
    const requires = found ?? (yield* readFile(home.store, `${home.folder}requires`))
    const requirements = new Set(parseRequirements(requires))
    requirements.delete(PackedRequirement.upgrading)
    const shared = sharing.some((name) => requirements.has(name)) ? yield* followShare(place) : undefined
    if (requirements.has(Requirement.shareSafe)) {
      const file = `${(shared ?? home).folder}store/requires`
      // A new repository may have got both files between the two reads.
      const more = (!shared && Result.getOrUndefined(ownMore)) || (yield* readFile((shared ?? home).store, file))
      if (!more) return yield* new CorruptRepository({ repository, file, detail: "it is missing" })
      for (const name of parseRequirements(more)) requirements.add(name)
    }
    const unknown = unknownAmong(requirements).map((name) => printable(name.slice(0, 100)))
    if (unknown.length > 0) return yield* new UnknownRequirements({ repository, requirements: unknown.slice(0, 20) })
    return layoutAt(place, requirements, limits, shared)
  })

export const maxTextSizeOf = ({ limits }: RepositoryLayout): number => limits.maxTextSize ?? 2 ** 30

/** How many small reads to make at once: `most` where each is a round trip, and one on a disk, where fibers only cost time. */
export const readsAtOnce = ({ lock }: RepositoryLayout, most = 16): number => (lock ? 1 : most)

export const readConcurrency = (layout: RepositoryLayout): { readonly concurrency: 1 | "unbounded" } => ({
  concurrency: readsAtOnce(layout) > 1 ? "unbounded" : 1
})

/** Who is writing to the store, or was when a machine or container died. */
export const writerOf = ({ lockHolder, folder }: RepositoryLayout): Effect.Effect<string | undefined> =>
  lockHolder?.(`${folder}lock`) ?? Effect.succeed(undefined)
