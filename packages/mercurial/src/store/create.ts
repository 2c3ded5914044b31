import { type CommitError, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { OpenOptions } from "../api.js"
import type { OpenRepositoryError } from "../RepositoryError.js"
import { toBytes } from "../texts/binary.js"
import { retryLost } from "./looping.js"
import type { Place } from "./Place.js"
import { openFile, saveFile } from "./plainFiles.js"
import { formatRequirements, ofWorkingCopy, Requirement } from "./requirements.js"
import { type Home, openStore, type Store, storeAt } from "./Store.js"

/** A header of version 0xffff, which stops a Mercurial that is too old to know `requires`. */
const placeholderChangelog = toBytes("\0\0\xff\xff dummy changelog to prevent using the old repo layout")

/** The files that make a place a repository, in an order that leaves one, or none, at every step. */
export const foundingFiles = (
  store: Store,
  isNew: boolean
): Array<readonly [home: Home, name: string, bytes: Uint8Array]> => {
  const { requirements, home, encoding } = store
  const isSplit = requirements.has(Requirement.shareSafe)
  const isOwn = (name: string): boolean => !isSplit || name === Requirement.shareSafe || ofWorkingCopy.includes(name)
  const names = [...requirements]
  return [
    ...(isSplit ? [[store, "requires", formatRequirements(names.filter((name) => !isOwn(name)))] as const] : []),
    [home, "requires", formatRequirements(names.filter(isOwn))],
    ...(isNew && encoding !== "plain" ? [[home, "00changelog.i", placeholderChangelog] as const] : [])
  ]
}

/** Mercurial's defaults, but for zstd, which a browser would have to fetch. */
const defaults = ["store", "fncache", "dotencode", "shareSafe", "v1", "generalDelta", "sparse"] as const

/** Writes over nothing, so that several may make the same repository at once. */
const createStore = (place: Place): Effect.Effect<void, CommitError> =>
  Effect.forEach(
    foundingFiles(storeAt(place, new Set(defaults.map((name) => Requirement[name]))), true),
    ([{ bytes, folder }, name, content]) =>
      retryLost(Effect.flatMap(openFile(bytes, folder + name), (file) => saveFile(bytes, file, file.bytes ?? content))),
    { discard: true }
  )

const asOpenError = (cause: CommitError): OpenRepositoryError =>
  cause._tag === "Conflict" || cause._tag === "OutcomeUnknown" || cause._tag === "LockTimeout"
    ? new StoreFailure({ key: "", reason: "Io", detail: `The repository could not be made. ${cause.message}`, cause })
    : cause

export const openOrCreateStore = (place: Place, limits: OpenOptions): Effect.Effect<Store, OpenRepositoryError> =>
  Effect.catchTag(openStore(place, limits), "RepositoryNotFound", () =>
    Effect.andThen(Effect.mapError(createStore(place), asOpenError), openStore(place, limits))
  )
