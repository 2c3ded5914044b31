/** Finds out which kind of volume a place has. No other code depends on that. */
import type { FileSystem } from "#effect/platform"
import { type CommitError, type StoreError, StoreFailure } from "@revlog/core"
import { type LocalFile, LocalFiles } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { Place } from "../../Place.js"
import type { OpenRepositoryError } from "../../RepositoryError.js"
import type { OpenOptions } from "../api.js"
import { PackedRequirement, parseRequirements } from "../format/requirements.js"
import { defaultRequirements, initialFiles } from "../layout/initialFiles.js"
import {
  hasRepository,
  hgFolderOf,
  layoutAt,
  nameOf,
  openLayout,
  type RepositoryLayout,
  withStore
} from "../layout/RepositoryLayout.js"
import { exists, readFile } from "../store/plainFiles.js"
import { contentsOf } from "./contents.js"
import { Log } from "./packed/Log.js"
import { logKeyIn, PackedVolume } from "./packed/PackedVolume.js"
import { finishRemoval } from "./packed/removal.js"
import { diskLocks } from "./plain/diskLocks.js"
import { PlainVolume } from "./plain/PlainVolume.js"
import { untilPacked } from "./upgrade/oldLayout.js"
import { UpgradingVolume } from "./upgrade/UpgradingVolume.js"
import type { Volume, VolumeLayout } from "./Volume.js"

/** A place whose store shows Mercurial's files, and the volume that it has once the repository's layout is known. */
export interface Site {
  readonly place: Place
  readonly volumeOf: (layout: RepositoryLayout) => Volume
  /** Absent for Mercurial's own files, which are removed in one step. */
  readonly isBeingRemoved?: boolean
}

const plainSite = (place: Place, logKey: string, local: LocalFile | undefined): Site => {
  const folder = hgFolderOf(place)
  const pathOf = (key: string): string => local!.path.slice(0, folder.length - logKey.length) + key.slice(folder.length)
  const locks = local && !place.lock && diskLocks(local.fs as FileSystem, pathOf, nameOf(place), local.lockTimeout)
  return { place: { ...place, ...locks }, volumeOf: (layout) => new PlainVolume(layout) }
}

/** For a place without a log: whether it has a repository in the old layout. */
const hasOldLayout = Effect.fnUntraced(function* (log: Log, folder: string): Effect.fn.Return<boolean, StoreError> {
  const requires = yield* readFile(log.store, `${folder}requires`)
  if (!parseRequirements(requires).includes(PackedRequirement.packed))
    return requires !== undefined || (yield* exists(log.store, `${folder}00changelog.i`))
  yield* log.refresh
  const detail =
    "It is missing, and the repository cannot be read without it. Restore it from an earlier version or a copy."
  return log.exists ? false : yield* new StoreFailure({ key: log.key, reason: "Damaged", detail })
})

/** Opens one key, which also shows whether the store's files are on a disk, whatever wraps it. */
export const locate = Effect.fnUntraced(function* (place: Place): Effect.fn.Return<Site, StoreError> {
  const folder = hgFolderOf(place)
  const log = new Log(place.store, logKeyIn(folder))
  let local: LocalFile | undefined
  const report = (file: LocalFile): void => void (local = file)
  const snapshot = yield* Effect.provideService(log.open, LocalFiles, { report })
  // A lineage says that other programs write to the store's files.
  if (!log.exists && (local || place.lock || snapshot.lineage !== undefined)) return plainSite(place, log.key, local)

  const packed = new PackedVolume(log, contentsOf(folder))
  const isOld = !log.exists && !log.isBeingRemoved && (yield* hasOldLayout(log, folder))
  return {
    place: { ...place, store: isOld ? untilPacked(packed) : packed.store },
    volumeOf: (layout) => new UpgradingVolume(packed, layout, isOld),
    isBeingRemoved: log.isBeingRemoved
  }
})

const cannotCreate = (cause: CommitError): StoreError =>
  cause._tag === "StoreFailure" || cause._tag === "InvalidKey"
    ? cause
    : new StoreFailure({ key: "", reason: "Io", detail: `The repository could not be made. ${cause.message}`, cause })

/** For a caller that may make a repository there: it first finishes a removal that has been left unfinished. */
export const locateToCreate = Effect.fnUntraced(function* (place: Place): Effect.fn.Return<Site, StoreError> {
  for (;;) {
    const site = yield* locate(place)
    if (!site.isBeingRemoved) return site
    yield* Effect.mapError(finishRemoval(place.store, hgFolderOf(place)), cannotCreate)
  }
})

export const onVolume = ({ volumeOf }: Site, layout: RepositoryLayout): VolumeLayout => {
  const volume = volumeOf(layout)
  return { ...withStore(layout, volume.store), volume }
}

/** A share has the volume of the repository whose store it uses. */
export const openSite = Effect.fnUntraced(function* (
  site: Site,
  limits?: OpenOptions
): Effect.fn.Return<{ readonly owner: Site; readonly layout: RepositoryLayout }, OpenRepositoryError> {
  const { place } = site
  let owner = site
  const follow =
    place.follow &&
    ((path: string) => Effect.map(Effect.flatMap(place.follow!(path), locate), (found) => (owner = found).place))
  const layout = yield* openLayout({ ...place, follow }, limits)
  return { owner, layout }
})

const create = (site: Site): Effect.Effect<void, StoreError> => {
  const layout = layoutAt(site.place, defaultRequirements)
  const files = initialFiles(layout, true).map(([{ folder }, name, bytes]) => [folder + name, bytes] as const)
  return Effect.mapError(site.volumeOf(layout).create(new Map(files)), cannotCreate)
}

export const openOnVolume = Effect.fnUntraced(function* (
  place: Place,
  options: OpenOptions & { readonly create?: boolean | undefined } = {}
): Effect.fn.Return<VolumeLayout, OpenRepositoryError> {
  const site = yield* options.create ? locateToCreate(place) : locate(place)
  const open = openSite(site, options)
  const { owner, layout } = yield* options.create
    ? Effect.catchTag(open, "RepositoryNotFound", () => Effect.andThen(create(site), open))
    : open
  return onVolume(owner, layout)
})

export const isRepository = (place: Place): Effect.Effect<boolean, StoreError> =>
  Effect.flatMap(locate(place), (site) => hasRepository(site.place))
