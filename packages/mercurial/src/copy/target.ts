import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import type * as Scope from "effect/Scope"
import type { CopyOptions } from "../api.js"
import { type CopyRepositoryError, IncompatibleWrite } from "../RepositoryError.js"
import type { Place } from "../store/Place.js"
import { openStore, type Store, storeAt } from "../store/Store.js"
import { lockStore } from "../write/etiquette.js"
import { bookmarksHome } from "./smallFiles.js"
import { targetRequirements } from "./targetRequirements.js"

/** The target of a copy, with the requirements that it is to have. */
export interface Target {
  readonly store: Store
  readonly isNew: boolean
  readonly needsRequirements: boolean
}

const survey = Effect.fnUntraced(function* (source: Store, to: Place, options: CopyOptions) {
  const existing = yield* Effect.catchTag(openStore(to, options), "RepositoryNotFound", () => Effect.succeed(undefined))
  const { repository } = storeAt(to, source.requirements)
  const requirements = yield* Either.mapLeft(
    targetRequirements(source.requirements, existing?.requirements, options),
    (detail) => new IncompatibleWrite({ repository, detail })
  )
  return {
    store: existing ? { ...existing, requirements } : storeAt(to, requirements, options),
    isNew: !existing,
    needsRequirements: requirements.size !== existing?.requirements.size
  }
})

/** Holds the target's locks until the scope closes. */
export const lockTarget = (
  source: Store,
  to: Place,
  options: CopyOptions
): Effect.Effect<Target, CopyRepositoryError, Scope.Scope> =>
  Effect.gen(function* () {
    const target = yield* survey(source, to, options)
    if (!target.store.lock) return target
    // Bookmarks outside the store are under the working copy's lock, which Mercurial takes first.
    const bookmarks = yield* bookmarksHome(target.store)
    if (bookmarks !== target.store && bookmarks.lock) yield* bookmarks.lock(`${bookmarks.folder}wlock`)
    const { bytes } = yield* lockStore(target.store)
    // Someone may have made or changed the repository while we waited.
    const current = yield* survey(source, to, options)
    return { ...current, store: { ...current.store, bytes } }
  })
