import { fromResult } from "#effect"
import * as Result from "#effect/Result"
import type { CommitError, Entry, StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Place } from "../../Place.js"
import { type CopyRepositoryError, IncompatibleWrite } from "../../RepositoryError.js"
import type { CopyOptions } from "../api.js"
import { changelogName } from "../format/names.js"
import { parseRequirements, Requirement, type Requirements } from "../format/requirements.js"
import { readRefs } from "../history/readRefs.js"
import { initialFiles } from "../layout/initialFiles.js"
import { type Inventory, inventoryKey, parseInventory } from "../layout/inventory.js"
import { layoutAt, readConcurrency, type RepositoryLayout } from "../layout/RepositoryLayout.js"
import { entriesOf, isDamage, openRevlog } from "../layout/revlogs.js"
import { openFile, type PlainFile, readFile, writeFile } from "../store/plainFiles.js"
import { locateToCreate, onVolume, openSite } from "../volume/open.js"
import { uncached, type VolumeLayout } from "../volume/Volume.js"
import { readState, type RepositoryState } from "./RepositoryState.js"
import { targetRequirements } from "./targetRequirements.js"

/** Where a copy goes. The store has the requirements that it is to have. */
export interface Destination {
  readonly layout: VolumeLayout
  readonly isNew: boolean
  readonly newRequirements: ReadonlyArray<string>
  /** Those that it had when it was found. */
  readonly oldRequirements: Requirements
}

export interface Target extends Destination, RepositoryState {
  /** None if its changelog cannot be opened. */
  readonly changesets: ReadonlyArray<Entry>
  readonly inventory: Inventory
  readonly inventoryFile: PlainFile
}

export const findDestination: (
  source: RepositoryLayout,
  to: Place,
  options: CopyOptions
) => Effect.Effect<Destination, CopyRepositoryError> = Effect.fnUntraced(function* (
  source: RepositoryLayout,
  to: Place,
  options: CopyOptions
) {
  const site = yield* locateToCreate(to)
  const found = yield* Effect.catchTag(openSite(site, options), "RepositoryNotFound", () => Effect.succeed(undefined))
  const existing = found?.layout
  const { repository } = layoutAt(to, source.requirements)
  const requirements = yield* fromResult(
    Result.mapError(
      targetRequirements(source.requirements, existing?.requirements, options),
      (detail) => new IncompatibleWrite({ repository, detail })
    )
  )
  const shared = existing && existing.owner !== existing.home ? existing.owner : undefined
  return {
    layout: uncached(onVolume(found?.owner ?? site, layoutAt(site.place, requirements, options, shared))),
    oldRequirements: existing?.requirements ?? new Set(),
    isNew: !existing,
    newRequirements: [...requirements].filter((name) => !existing?.requirements.has(name))
  }
})

/** Whether the target is unchanged. Another writer may create or change it before the copy's transaction starts. */
export const isAsFound = ({ layout, oldRequirements }: Destination): Effect.Effect<boolean, StoreError> =>
  Effect.map(
    Effect.forEach([layout.home, layout], ({ store, folder }) => readFile(store, `${folder}requires`)),
    (files) => {
      const now = new Set(
        files.slice(0, files[0] && oldRequirements.has(Requirement.shareSafe) ? 2 : 1).flatMap(parseRequirements)
      )
      return now.size === oldRequirements.size && [...now].every((name) => oldRequirements.has(name))
    }
  )

export const readTarget: (destination: Destination) => Effect.Effect<Target, CopyRepositoryError> = Effect.fnUntraced(
  function* (destination: Destination) {
    const { layout } = destination
    const changesets = openRevlog(layout, changelogName, { create: true }).pipe(
      Effect.flatMap((log) => entriesOf(log)),
      Effect.scoped,
      Effect.catchIf(isDamage, () => Effect.succeed([]))
    )
    const side = Effect.flatMap(readRefs(layout), ({ refs }) => readState(layout, refs))
    const [inventoryFile, found, entries] = yield* Effect.all(
      [openFile(layout.store, inventoryKey(layout)), side, changesets],
      readConcurrency(layout)
    )
    const inventory = yield* fromResult(
      Result.mapError(parseInventory(inventoryFile.bytes), (version) => {
        const detail = `Its ${inventoryKey(layout)} has version ${version}, which this library does not know. Upgrade, or remove that file.`
        return new IncompatibleWrite({ repository: layout.repository, detail })
      })
    )
    return { ...destination, ...found, changesets: entries, inventory, inventoryFile }
  }
)

export const writeRequirements = (layout: RepositoryLayout, isNew: boolean): Effect.Effect<void, CommitError> =>
  Effect.forEach(
    initialFiles(layout, isNew),
    ([{ store, folder }, name, content]) => writeFile(store, folder + name, content),
    {
      discard: true
    }
  )
