/** Which repositories, and which states of them, can be committed to. */
import type { CorruptRevlog, LookupError, Revlog, StoreError } from "@revlog/core"
import type { LoadedRevlog } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { CorruptRepository, IncompatibleWrite } from "../../RepositoryError.js"
import { problemsOf, type Refs } from "../format/Refs.js"
import { Requirement } from "../format/requirements.js"
import { fncacheKey, hasFncache, requireWellFormed } from "../layout/fncache.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import { fncacheIn } from "./lists.js"
import type { WriterHandles } from "./Writer.js"

const { v1, v2, changelogV2, changedFiles, trees, narrow } = Requirement

const refuseWrite = ({ repository }: RepositoryLayout, detail: string): IncompatibleWrite =>
  new IncompatibleWrite({ repository, detail })

export const requireCommittable = (layout: RepositoryLayout): Effect.Effect<void, IncompatibleWrite> => {
  const found = [trees, narrow, v2, changelogV2, changedFiles].filter((name) => layout.requirements.has(name))
  if (found.length === 0 && layout.requirements.has(v1)) return Effect.void
  const trait = found.length > 0 ? `requires ${found.join(" and ")}` : `lacks the requirement ${v1}`
  return Effect.fail(refuseWrite(layout, `It ${trait}, and commits need whole, flat manifests in format v1.`))
}

const linksPastChangelog = (layout: RepositoryLayout, key: string, link: number): IncompatibleWrite =>
  refuseWrite(
    layout,
    `${key} goes on to changeset ${link}, which the changelog lacks. If the changelog was stripped, strip that revlog too, and the manifest last. If not, restore it.`
  )

export interface RevlogEnd {
  readonly key: string
  readonly damage: CorruptRevlog | undefined
  /** The link of its last revision, or -1 if it has none. */
  readonly link: number
}

export const endOf = (revlog: LoadedRevlog): RevlogEnd => {
  const { key, damage, length } = revlog
  return { key, damage, link: length > 0 ? revlog.entry(length - 1).link : -1 }
}

/** What links past the changelog would seem to belong to the next changesets, and could no longer be cut off. */
export const errorAtEnd = (
  layout: RepositoryLayout,
  { key, damage, link }: RevlogEnd,
  changesets: number
): CorruptRevlog | IncompatibleWrite | undefined =>
  damage ?? (link >= changesets ? linksPastChangelog(layout, key, link) : undefined)

export const requireIntactEnd = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  log: Revlog.Revlog,
  changesets: number
): Effect.fn.Return<void, CorruptRevlog | LookupError | IncompatibleWrite> {
  const [{ damage }, length] = [yield* log.info(), yield* log.length]
  const link = length > 0 ? (yield* log.entry(length - 1)).link : -1
  yield* errorAtEnd(layout, { key: log.key, damage, link }, changesets) ?? Effect.void
})

/** Refuses a malformed `phaseroots` or fncache, since appending lines would hide damage that stops Mercurial. */
export const requireWritable = Effect.fnUntraced(function* (
  { layout, files, changelog, manifest, isUnfinishedCopy }: WriterHandles,
  refs: Refs
): Effect.fn.Return<void, StoreError | LookupError | CorruptRepository | IncompatibleWrite> {
  if (isUnfinishedCopy) return yield* refuseWrite(layout, "A copy to it was interrupted. Let one finish.")
  for (const [file, detail] of problemsOf({ ...refs, markers: undefined }))
    return yield* new CorruptRepository({ repository: layout.repository, file: layout.folder + file, detail })
  if (hasFncache(layout))
    yield* requireWellFormed(layout, fncacheIn(layout, yield* files.recall(layout.store, fncacheKey(layout))))
  const { damage } = yield* changelog.info()
  if (damage) return yield* damage
  yield* requireIntactEnd(layout, manifest, yield* changelog.length)
})
