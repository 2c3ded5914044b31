import { fromResult } from "#effect"
import * as Result from "#effect/Result"
import type { CommitError, Entry } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { CopyOptions } from "../api.js"
import { bookmarksHome } from "../marks/bookmarks.js"
import { readMarks } from "../marks/Marks.js"
import { type CopyRepositoryError, IncompatibleWrite } from "../RepositoryError.js"
import { type Inventory, inventoryKey, parseInventory } from "../store/inventory.js"
import { changelogName } from "../store/names.js"
import type { Place } from "../store/Place.js"
import { openFile, type PlainFile, writeFile } from "../store/plainFiles.js"
import { formatRequirements, ofWorkingCopy, Requirement } from "../store/requirements.js"
import { entriesOf, isDamage, openRevlog } from "../store/revlogs.js"
import { openStore, type Store, storeAt } from "../store/Store.js"
import { toBytes } from "../texts/binary.js"
import { lockStore } from "../write/etiquette.js"
import { readSide, type Side } from "./Side.js"
import { targetRequirements } from "./targetRequirements.js"

/** Where a copy goes. The store has the requirements that it is to have. */
export interface Destination {
  readonly store: Store
  readonly isNew: boolean
  readonly newRequirements: ReadonlyArray<string>
}

export interface Target extends Destination, Side {
  /** None if its changelog cannot be opened. */
  readonly changesets: ReadonlyArray<Entry>
  readonly inventory: Inventory
  readonly inventoryFile: PlainFile
}

export const findDestination: (
  source: Store,
  to: Place,
  options: CopyOptions
) => Effect.Effect<Destination, CopyRepositoryError> = Effect.fnUntraced(function* (
  source: Store,
  to: Place,
  options: CopyOptions
) {
  const existing = yield* Effect.catchTag(openStore(to, options), "RepositoryNotFound", () => Effect.succeed(undefined))
  const { repository } = storeAt(to, source.requirements)
  const requirements = yield* fromResult(
    Result.mapError(
      targetRequirements(source.requirements, existing?.requirements, options),
      (detail) => new IncompatibleWrite({ repository, detail })
    )
  )
  return {
    store: storeAt(
      to,
      requirements,
      options,
      existing && existing.owner !== existing.home ? existing.owner : undefined
    ),
    isNew: !existing,
    newRequirements: [...requirements].filter((name) => !existing?.requirements.has(name))
  }
})

/** Holds the target's locks until the scope closes. */
export const lockDestination = (
  target: Destination,
  findAgain: Effect.Effect<Destination, CopyRepositoryError>
): Effect.Effect<Destination, CopyRepositoryError, Scope.Scope> =>
  Effect.gen(function* () {
    // Bookmarks outside the store are under the working copy's lock, which Mercurial takes first.
    const bookmarks = yield* bookmarksHome(target.store)
    if (bookmarks !== target.store && bookmarks.lock) yield* bookmarks.lock(`${bookmarks.folder}wlock`)
    const { bytes } = yield* lockStore(target.store)
    // Someone may have made or changed the repository while we waited.
    const current = target.store.lock ? yield* findAgain : target
    return { ...current, store: { ...current.store, bytes } }
  })

export const readTarget: (destination: Destination) => Effect.Effect<Target, CopyRepositoryError> = Effect.fnUntraced(
  function* (destination: Destination) {
    const { store } = destination
    const changesets = Effect.scoped(Effect.flatMap(openRevlog(store, changelogName, { create: true }), entriesOf))
    const inventoryFile = yield* openFile(store.bytes, inventoryKey(store))
    const inventory = yield* fromResult(
      Result.mapError(parseInventory(inventoryFile.bytes), (version) => {
        const detail = `Its ${inventoryKey(store)} has version ${version}, which this library does not know. Upgrade, or remove that file.`
        return new IncompatibleWrite({ repository: store.repository, detail })
      })
    )
    return {
      ...destination,
      ...(yield* readSide(store, (yield* readMarks(store)).marks)),
      changesets: yield* Effect.catchIf(changesets, isDamage, () => Effect.succeed([])),
      inventory,
      inventoryFile
    }
  }
)

/** A header of version 0xffff, which stops a Mercurial that is too old to know `requires`. */
const placeholderChangelog = toBytes("\0\0\xff\xff dummy changelog to prevent using the old repo layout")

/** In an order that leaves a repository, or none, at every step. */
export const writeRequirements: (target: Destination) => Effect.Effect<void, CommitError> = Effect.fnUntraced(
  function* ({ store, isNew }: Destination) {
    const { requirements, home, bytes, folder, encoding } = store
    const isSplit = requirements.has(Requirement.shareSafe)
    const isOwn = (name: string): boolean => !isSplit || name === Requirement.shareSafe || ofWorkingCopy.includes(name)
    const names = [...requirements]
    if (isSplit) yield* writeFile(bytes, `${folder}requires`, formatRequirements(names.filter((name) => !isOwn(name))))
    yield* writeFile(home.bytes, `${home.folder}requires`, formatRequirements(names.filter(isOwn)))
    if (isNew && encoding !== "plain") yield* writeFile(home.bytes, `${home.folder}00changelog.i`, placeholderChangelog)
  }
)
