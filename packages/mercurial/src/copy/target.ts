import { fromResult } from "#effect"
import * as Result from "#effect/Result"
import type { CommitError, Entry } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { CopyOptions } from "../api.js"
import type { Stored } from "../intent/Intent.js"
import { readMarks } from "../marks/Marks.js"
import { type CopyRepositoryError, IncompatibleWrite } from "../RepositoryError.js"
import { foundingFiles } from "../store/create.js"
import { type Inventory, inventoryKey, parseInventory } from "../store/inventory.js"
import { changelogName } from "../store/names.js"
import type { Place } from "../store/Place.js"
import { openFile, type PlainFile, writeFile } from "../store/plainFiles.js"
import { entriesOf, isDamage, openRevlog } from "../store/revlogs.js"
import { openStore, type Store, storeAt } from "../store/Store.js"
import { lockWithBookmarks } from "../write/etiquette.js"
import { readSide, type Side } from "./Side.js"
import { targetRequirements } from "./targetRequirements.js"

/** Where a copy goes. The store has the requirements that it is to have. */
export interface Destination {
  readonly store: Store
  readonly isNew: boolean
  readonly newRequirements: ReadonlyArray<string>
  /** As it was when the locks were taken. */
  readonly intent?: Stored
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
): Effect.Effect<Required<Destination>, CopyRepositoryError, Scope.Scope> =>
  Effect.gen(function* () {
    const { bytes, intent } = yield* lockWithBookmarks(target.store)
    // Someone may have made or changed the repository while we waited.
    const current = target.store.lock ? yield* findAgain : target
    return { ...current, intent, store: { ...current.store, bytes } }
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

export const writeRequirements = ({ store, isNew }: Destination): Effect.Effect<void, CommitError> =>
  Effect.forEach(
    foundingFiles(store, isNew),
    ([{ bytes, folder }, name, content]) => writeFile(bytes, folder + name, content),
    {
      discard: true
    }
  )
