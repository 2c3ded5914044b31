import { resultOf } from "#effect"
import * as Result from "#effect/Result"
import { type CommitError, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Place } from "../../Place.js"
import { hasRepository, hgFolderOf, nameOf } from "../layout/RepositoryLayout.js"
import { isDamage } from "../layout/revlogs.js"
import { locate, onVolume, openSite, type Site } from "./open.js"
import { removePacked } from "./packed/removal.js"

const removePlain = Effect.fnUntraced(function* (place: Place): Effect.fn.Return<void, CommitError, Scope.Scope> {
  const { lock, removeFolder } = place
  const folder = hgFolderOf(place)
  if (!lock || !removeFolder) {
    const detail = `Mercurial can open ${nameOf(place)}, so it must go in one step. Give the place a lock and removeFolder, as placeOnDisk does.`
    return yield* new StoreFailure({ key: folder, reason: "Refused", detail })
  }
  // The oldest repositories have no `store`, and for them this makes one that is removed with the rest.
  if (yield* hasRepository(place)) for (const name of ["wlock", "lock", "store/lock"]) yield* lock(folder + name)
  yield* removeFolder(folder)
}, Effect.scoped)

/** Only an upgrade knows the companions of the old layout's keys, so it runs first. */
const finishUpgrade = (site: Site): Effect.Effect<void, CommitError> =>
  Effect.flatMap(resultOf(openSite(site)), (opened) => {
    if (Result.isFailure(opened)) {
      const error = Result.failureOf(opened)
      return error._tag === "StoreFailure" && !isDamage(error) ? Effect.fail(error) : Effect.void
    }
    const { volume } = onVolume(site, Result.successOf(opened).layout)
    return Effect.andThen(
      volume.transaction(() => Effect.void),
      Effect.asVoid(volume.repair({}))
    )
  })

export const remove = (place: Place): Effect.Effect<void, CommitError> =>
  Effect.gen(function* () {
    const isPlain = yield* Effect.catchIf(
      Effect.flatMap(locate(place), (site) =>
        site.isBeingRemoved === undefined
          ? Effect.as(removePlain(site.place), true)
          : Effect.as(finishUpgrade(site), false)
      ),
      // A damaged repository can be removed, and so can one that another caller is removing.
      (error: CommitError) =>
        error._tag === "StoreFailure" && (error.reason === "Damaged" || error.reason === "Removed"),
      () => Effect.succeed(false)
    )
    if (!isPlain) yield* removePacked(place.store, hgFolderOf(place))
  })
