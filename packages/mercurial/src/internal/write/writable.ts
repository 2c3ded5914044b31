/** Which repositories, and which states of them, can be committed to. */
import type { CorruptRevlog, LookupError, Revlog, StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { CorruptRepository, IncompatibleWrite } from "../../RepositoryError.js"
import { flawsOf, type Marks } from "../format/Refs.js"
import { Requirement } from "../format/requirements.js"
import { fncacheKey, hasFncache, requireWellFormed } from "../layout/fncache.js"
import type { Store } from "../layout/RepositoryLayout.js"
import { fncacheIn } from "./lists.js"
import type { Desk } from "./Writer.js"

const { v1, v2, changelogV2, changedFiles, trees, narrow } = Requirement

const refuseWrite = ({ repository }: Store, detail: string): IncompatibleWrite =>
  new IncompatibleWrite({ repository, detail })

export const requireCommittable = (store: Store): Effect.Effect<void, IncompatibleWrite> => {
  const found = [trees, narrow, v2, changelogV2, changedFiles].filter((name) => store.requirements.has(name))
  if (found.length === 0 && store.requirements.has(v1)) return Effect.void
  const trait = found.length > 0 ? `requires ${found.join(" and ")}` : `lacks the requirement ${v1}`
  return Effect.fail(refuseWrite(store, `It ${trait}, and commits need whole, flat manifests in format v1.`))
}

const linksPastChangelog = (store: Store, key: string, link: number): IncompatibleWrite =>
  refuseWrite(
    store,
    `${key} goes on to changeset ${link}, which the changelog lacks. If the changelog was stripped, strip that revlog too, and the manifest last. If not, restore it.`
  )

/** What links past the changelog would seem to belong to the next changesets, and could no longer be cut off. */
export const requireSoundEnd = Effect.fnUntraced(function* (
  store: Store,
  log: Revlog.Revlog,
  changesets: number
): Effect.fn.Return<void, CorruptRevlog | LookupError | IncompatibleWrite> {
  const [{ damage }, length] = [yield* log.info(), yield* log.length]
  if (damage) return yield* damage
  const link = length > 0 ? (yield* log.entry(length - 1)).link : -1
  if (link >= changesets) return yield* linksPastChangelog(store, log.key, link)
})

/** Lines are added to the phase roots and the fncache, and a flaw that Mercurial stops at must not be buried. */
export const requireWritable = Effect.fnUntraced(function* (
  { store, files, changelog, manifest, isUnfinishedCopy }: Desk,
  marks: Marks
): Effect.fn.Return<void, StoreError | LookupError | CorruptRepository | IncompatibleWrite> {
  if (isUnfinishedCopy) return yield* refuseWrite(store, "A copy to it was interrupted. Let one finish.")
  for (const [file, detail] of flawsOf({ ...marks, markers: undefined }))
    return yield* new CorruptRepository({ repository: store.repository, file: store.folder + file, detail })
  if (hasFncache(store))
    yield* requireWellFormed(store, fncacheIn(store, yield* files.recall(store.bytes, fncacheKey(store))))
  const { damage } = yield* changelog.log.info()
  if (damage) return yield* damage
  yield* requireSoundEnd(store, manifest.log, yield* changelog.log.length)
})
