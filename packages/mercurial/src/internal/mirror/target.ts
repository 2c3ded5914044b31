import { fromResult } from "#effect"
import * as Result from "#effect/Result"
import type { CommitError, Entry, StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Place } from "../../Place.js"
import { type CopyRepositoryError, IncompatibleWrite } from "../../RepositoryError.js"
import type { CopyOptions } from "../api.js"
import { changelogName } from "../format/names.js"
import { parseRequirements, Requirement, type Requirements } from "../format/requirements.js"
import { readMarks } from "../history/readRefs.js"
import { foundingFiles } from "../layout/initialFiles.js"
import { type Inventory, inventoryKey, parseInventory } from "../layout/inventory.js"
import { type Store, storeAt, together } from "../layout/RepositoryLayout.js"
import { entriesOf, isDamage, openRevlog } from "../layout/revlogs.js"
import { openFile, type PlainFile, readFile, writeFile } from "../store/plainFiles.js"
import { locate, openSite, storageOf } from "../volume/open.js"
import { type Storage, uncached } from "../volume/Volume.js"
import { readSide, type Side } from "./RepositoryState.js"
import { targetRequirements } from "./targetRequirements.js"

/** Where a copy goes. The store has the requirements that it is to have. */
export interface Destination {
  readonly store: Storage
  readonly isNew: boolean
  readonly newRequirements: ReadonlyArray<string>
  /** Those that it had when it was found. */
  readonly oldRequirements: Requirements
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
  const site = yield* locate(to)
  const found = yield* Effect.catchTag(openSite(site, options), "RepositoryNotFound", () => Effect.succeed(undefined))
  const existing = found?.layout
  const { repository } = storeAt(to, source.requirements)
  const requirements = yield* fromResult(
    Result.mapError(
      targetRequirements(source.requirements, existing?.requirements, options),
      (detail) => new IncompatibleWrite({ repository, detail })
    )
  )
  const shared = existing && existing.owner !== existing.home ? existing.owner : undefined
  return {
    store: uncached(storageOf(found?.owner ?? site, storeAt(site.place, requirements, options, shared))),
    oldRequirements: existing?.requirements ?? new Set(),
    isNew: !existing,
    newRequirements: [...requirements].filter((name) => !existing?.requirements.has(name))
  }
})

/** Someone may make or change the repository before the copy's turn comes. */
export const isAsFound = ({ store, oldRequirements }: Destination): Effect.Effect<boolean, StoreError> =>
  Effect.map(
    Effect.forEach([store.home, store], ({ bytes, folder }) => readFile(bytes, `${folder}requires`)),
    (files) => {
      const now = new Set(
        files.slice(0, files[0] && oldRequirements.has(Requirement.shareSafe) ? 2 : 1).flatMap(parseRequirements)
      )
      return now.size === oldRequirements.size && [...now].every((name) => oldRequirements.has(name))
    }
  )

export const readTarget: (destination: Destination) => Effect.Effect<Target, CopyRepositoryError> = Effect.fnUntraced(
  function* (destination: Destination) {
    const { store } = destination
    const changesets = openRevlog(store, changelogName, { create: true }).pipe(
      Effect.flatMap((log) => entriesOf(log)),
      Effect.scoped,
      Effect.catchIf(isDamage, () => Effect.succeed([]))
    )
    const side = Effect.flatMap(readMarks(store), ({ marks }) => readSide(store, marks))
    const [inventoryFile, found, entries] = yield* Effect.all(
      [openFile(store.bytes, inventoryKey(store)), side, changesets],
      together(store)
    )
    const inventory = yield* fromResult(
      Result.mapError(parseInventory(inventoryFile.bytes), (version) => {
        const detail = `Its ${inventoryKey(store)} has version ${version}, which this library does not know. Upgrade, or remove that file.`
        return new IncompatibleWrite({ repository: store.repository, detail })
      })
    )
    return { ...destination, ...found, changesets: entries, inventory, inventoryFile }
  }
)

export const writeRequirements = (store: Store, isNew: boolean): Effect.Effect<void, CommitError> =>
  Effect.forEach(
    foundingFiles(store, isNew),
    ([{ bytes, folder }, name, content]) => writeFile(bytes, folder + name, content),
    {
      discard: true
    }
  )
