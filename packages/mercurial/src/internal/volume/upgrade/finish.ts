/** What follows the creation of a log. A file in the volume says that it is still to do, so any later writer does it. */
import { type CommitError, Edit, type StoreError, type WriteError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { toBytes, toByteString } from "../../format/ByteString.js"
import { changelogName } from "../../format/names.js"
import { formatRequirements, PackedRequirement } from "../../format/requirements.js"
import { placeholderChangelog } from "../../layout/initialFiles.js"
import { type RepositoryLayout, withStore } from "../../layout/RepositoryLayout.js"
import { keyOf } from "../../layout/revlogs.js"
import { readFile, removeFile, writeFile } from "../../store/plainFiles.js"
import { retryLost } from "../../store/retries.js"
import type { PackedVolume } from "../packed/PackedVolume.js"
import { fenceLine, intentKey } from "./intent.js"
import { findOldKeys, keysAtOnce } from "./oldLayout.js"

/** `OldKeys` are to be removed after `Requires` has been written. */
export type Unfinished = "Requires" | "OldKeys"

export const unfinishedKey = ({ owner }: RepositoryLayout): string => `${owner.folder}revlog-upgrade`

export const markUnfinished = (layout: RepositoryLayout, what: Unfinished): Effect.Effect<void, CommitError> =>
  writeFile(layout.store, unfinishedKey(layout), toBytes(what))

export const readUnfinished = (layout: RepositoryLayout): Effect.Effect<string | undefined, StoreError> =>
  Effect.map(readFile(layout.store, unfinishedKey(layout)), (bytes) => bytes && toByteString(bytes))

const removeOldKeys = Effect.fnUntraced(function* (
  old: RepositoryLayout,
  current: RepositoryLayout
): Effect.fn.Return<void, WriteError> {
  const { store } = old
  const keys = yield* findOldKeys(old, current)
  keys.delete(`${old.owner.folder}requires`)
  // These two stay, so that a handle of an old release that is still open can neither read nor write.
  const fences = new Map([
    [intentKey(old), toBytes(fenceLine)],
    [keyOf(old, `${changelogName}.i`), placeholderChangelog]
  ])
  const clear = (key: string): Effect.Effect<void, CommitError> => {
    const [fence, companions = []] = [fences.get(key), keys.get(key)]
    const stage = key.startsWith(`${old.folder}revlog-stage.`) ? [`${key}.d`] : []
    const edits = [fence ? Edit.replace(key, fence) : Edit.remove(key), ...[...companions, ...stage].map(Edit.remove)]
    const commit = Effect.flatMap(store.open(key), (it) => store.commit(it, edits, { erase: true, immutable: !fence }))
    return Effect.asVoid(retryLost(commit))
  }
  yield* Effect.forEach([...fences.keys()], clear, { discard: true })
  yield* Effect.forEach(
    [...keys.keys()].filter((key) => !fences.has(key)),
    clear,
    { concurrency: keysAtOnce, discard: true }
  )
})

export const finish = Effect.fnUntraced(function* (
  packed: PackedVolume,
  layout: RepositoryLayout
): Effect.fn.Return<void, WriteError> {
  const [current, old] = [withStore(layout, packed.store), withStore(layout, packed.log.store)]
  const unfinished = yield* readUnfinished(current)
  if (unfinished === undefined) return
  // From now on, a missing log is a loss and not a repository that has yet to be packed.
  yield* retryLost(writeFile(old.store, `${old.owner.folder}requires`, formatRequirements([PackedRequirement.packed])))
  if (unfinished === "OldKeys") yield* removeOldKeys(old, current)
  yield* packed.transaction(({ store }) => removeFile(store, unfinishedKey(current)))
})
