/** Which repositories, and which states of them, can be committed to. */
import type { CorruptRevlog, LookupError, Revlog, StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { flawsOf, type Marks } from "../marks/Marks.js"
import { CorruptRepository, IncompatibleWrite } from "../RepositoryError.js"
import { fncacheKey, hasFncache, requireWellFormed } from "../store/fncache.js"
import { Requirement } from "../store/requirements.js"
import type { Store } from "../store/Store.js"
import type { Desk } from "./Desk.js"
import { fncacheIn } from "./lists.js"

const { v1, v2, changelogV2, changedFiles, trees, narrow } = Requirement

export const refuseWrite = ({ repository }: Store, detail: string): IncompatibleWrite =>
  new IncompatibleWrite({ repository, detail })

export const requireCommittable = (store: Store): Effect.Effect<void, IncompatibleWrite> => {
  const found = [trees, narrow, v2, changelogV2, changedFiles].filter((name) => store.requirements.has(name))
  if (found.length === 0 && store.requirements.has(v1)) return Effect.void
  const trait = found.length > 0 ? `requires ${found.join(" and ")}` : `lacks the requirement ${v1}`
  return Effect.fail(refuseWrite(store, `It ${trait}, and commits need whole, flat manifests in format v1.`))
}

export const linksPastChangelog = (store: Store, key: string, link: number): IncompatibleWrite =>
  refuseWrite(
    store,
    `${key} goes on to changeset ${link}, which the changelog lacks. If the changelog was stripped, strip that revlog too, and the manifest last. If not, restore it.`
  )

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
  return link < changesets ? version : yield* linksPastChangelog(store, log.key, link)
})

/** Lines are added to these files, and a flaw that Mercurial stops at must not be buried. */
export const requireSoundMarks: (desk: Desk, marks: Marks) => Effect.Effect<void, StoreError | CorruptRepository> =
  Effect.fnUntraced(function* ({ store, files }: Desk, marks: Marks) {
    for (const [file, detail] of flawsOf({ ...marks, markers: undefined }))
      return yield* new CorruptRepository({ repository: store.repository, file: store.folder + file, detail })
    if (hasFncache(store))
      yield* requireWellFormed(store, fncacheIn(store, yield* files.recall(store.bytes, fncacheKey(store))))
  })
