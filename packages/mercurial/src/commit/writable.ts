/** Which repositories, and which states of them, can be committed to. */
import type { CorruptRevlog, LookupError, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { IncompatibleWrite } from "../RepositoryError.js"
import { Requirement } from "../store/requirements.js"
import type { Store } from "../store/Store.js"

const { v1, v2, changelogV2, changedFiles, trees, narrow } = Requirement

export const refuseWrite = ({ repository }: Store, detail: string): IncompatibleWrite =>
  new IncompatibleWrite({ repository, detail })

export const requireCommittable = (store: Store): Effect.Effect<void, IncompatibleWrite> => {
  const found = [trees, narrow, v2, changelogV2, changedFiles].filter((name) => store.requirements.has(name))
  if (found.length === 0 && store.requirements.has(v1)) return Effect.void
  const trait = found.length > 0 ? `requires ${found.join(" and ")}` : `lacks the requirement ${v1}`
  return Effect.fail(refuseWrite(store, `It ${trait}, and commits need whole, flat manifests in format v1.`))
}

/**
 * Gives the revlog's version. What links past the changelog would seem to belong to the next changesets, and could
 * no longer be cut off or get its own back.
 */
export const requireSoundEnd: (
  store: Store,
  log: Revlog.Revlog,
  changesets: number
) => Effect.Effect<string, CorruptRevlog | LookupError | IncompatibleWrite> = Effect.fnUntraced(function* (
  store: Store,
  log: Revlog.Revlog,
  changesets: number
) {
  const [{ version, damage }, length] = [yield* log.info(), yield* log.length]
  if (damage) return yield* damage
  const link = length > 0 ? (yield* log.entry(length - 1)).link : -1
  if (link < changesets) return version
  const detail = `${log.key} goes on to changeset ${link}, which the changelog lacks. If the changelog was stripped, strip that revlog too, and the manifest last. If not, restore it.`
  return yield* refuseWrite(store, detail)
})
