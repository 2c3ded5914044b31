/** Commits without this store's lock and journal, for a caller that has its own of both. */
import { type CommitError, type Edit, ShortRead, type Snapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { OpenFile } from "../calls/Calls.js"
import { type FileState, versionOf } from "../calls/FileState.js"
import { copyAttributes } from "../disk/attributes.js"
import type { Disk } from "../disk/Disk.js"
import type { DiskError } from "../disk/failure.js"
import { makeFolder, syncAncestors, syncFoldersOf } from "../disk/folders.js"
import { folderOf, journalOf, lineageNoteOf, lockOf, stagedOf } from "../disk/names.js"
import { createSuccessor, cut } from "../disk/writing.js"
import { extendRun, minNotedKey } from "../journal/lineage.js"
import type { Contention } from "../read/Contention.js"
import { companionsOf, makeSnapshot } from "../read/FileSnapshot.js"
import { locatedAt } from "../read/observe.js"
import type { Target } from "./stage.js"
import { targetsOf } from "./targets.js"

type Whole = Extract<Edit, { readonly _tag: "Append" | "Replace" }> & { readonly bytes: Uint8Array }

const isWhole = (edit: Edit<unknown>): edit is Whole => "bytes" in edit && ArrayBuffer.isView(edit.bytes)

const writeAll = <E>(handle: OpenFile, { edits }: Target<E>) =>
  Effect.forEach(edits.filter(isWhole), ({ bytes }) => handle.write(bytes), { discard: true })

/** Each file is written before the next is opened, and then all are synced at once. */
const appendAll = <E>(
  disk: Disk,
  [target, ...rest]: ReadonlyArray<Target<E>>,
  syncs: ReadonlyArray<Effect.Effect<void, DiskError>> = []
): Effect.Effect<void, DiskError> => {
  if (!target) return syncs.length === 1 ? syncs[0]! : Effect.all(syncs, { concurrency: "unbounded", discard: true })
  const { file, state, attributes } = target
  const fill = (handle: OpenFile) => {
    const sync = disk.at(file, () => (state ? handle.sync : handle.syncWithFolder(disk.pathOf(folderOf(file)))))
    return (state ? Effect.void : Effect.ignore(copyAttributes(disk, disk.pathOf(file), attributes))).pipe(
      Effect.flatMap(() => disk.at(file, () => writeAll(handle, target))),
      Effect.flatMap(() => appendAll(disk, rest, disk.syncs ? [...syncs, Effect.uninterruptible(sync)] : []))
    )
  }
  return disk.using(file, state ? "a" : "wx", fill, attributes.mode)
}

/** Creates a key atomically, by a rename. */
const create = Effect.fnUntraced(function* <E>(disk: Disk, target: Target<E>) {
  const staged = stagedOf(target.file, 0)
  yield* createSuccessor(disk, staged, target.attributes)
  yield* disk.change(staged, "a", (handle) => disk.at(staged, () => writeAll(handle, target)))
  yield* disk.rename(staged, target.file)
  yield* disk.syncFolder(folderOf(target.file))
})

const remove = Effect.fnUntraced(function* (disk: Disk, key: string, state: FileState | undefined) {
  const isLarge = (state?.size ?? 0) >= minNotedKey
  if (isLarge) yield* disk.unlink(lineageNoteOf(key))
  yield* isLarge ? disk.remove(key) : disk.unlinkSynced(key)
  yield* disk.syncFolder(folderOf(key))
})

/** Truncates in place, which needs no free space. To readers it looks like a strip by Mercurial. */
const cutAll = Effect.fnUntraced(function* <E>(disk: Disk, key: string, targets: ReadonlyArray<Target<E>>) {
  yield* disk.unlink(lineageNoteOf(key))
  for (const { file, state, edits } of targets) {
    const edit = edits[0]!
    if (edit._tag !== "Truncate") yield* disk.remove(file)
    else if (state && edit.size <= state.size) yield* cut(disk, file, state, edit.size, stagedOf(key, 0))
    else return yield* new ShortRead({ file, end: edit.size, size: state?.size ?? 0 })
  }
  yield* syncFoldersOf(
    disk,
    targets.map(({ file }) => file)
  )
})

/** Makes the key another name of `original`, which needs no free space. Gives false where there are no hard links. */
const linkTo = Effect.fnUntraced(function* (disk: Disk, key: string, original: string) {
  const staged = stagedOf(key, 0)
  yield* disk.check(original)
  yield* Effect.forEach([staged, lineageNoteOf(key)], (file) => disk.unlink(file))
  if (!(yield* Effect.isSuccess(disk.calls.link(disk.pathOf(original), disk.pathOf(staged))))) return false
  yield* disk.rename(staged, key)
  // A rename between two names of one file leaves both.
  yield* disk.unlink(staged)
  yield* disk.syncFolder(folderOf(key))
  return true
})

const kindOf = <E>({ key, version }: Snapshot, edits: ReadonlyArray<Edit<E>>, linkFrom: string | undefined) => {
  if (edits.every((edit) => edit._tag === "Append" && isWhole(edit) && edit.bytes.length > 0))
    return edits.every(({ file }) => folderOf(file) === folderOf(key)) ? "append" : undefined
  const [edit, other] = edits
  const isAlone = !other && edit?.file === key
  if (isAlone && edit._tag === "Remove") return "remove"
  if (edits.every((edit) => !("bytes" in edit)))
    return new Set(edits.map(({ file }) => file)).size === edits.length ? "cut" : undefined
  if (isAlone && linkFrom !== undefined) return "link"
  return isAlone && isWhole(edit) && version === versionOf(undefined) ? "create" : undefined
}

/** Gives `undefined`, with nothing written, if the commit needs the journal after all. Run it uninterruptibly. */
export const commitUnjournaled = Effect.fnUntraced(function* <E>(
  disk: Disk,
  contention: Contention,
  snapshot: Snapshot,
  edits: ReadonlyArray<Edit<E>>,
  linkFrom: string | undefined
): Effect.fn.Return<Snapshot | undefined, CommitError> {
  const { key } = snapshot
  const kind = kindOf(snapshot, edits, linkFrom)
  if (!kind || (yield* disk.linkTarget(lockOf(key, 0))) !== undefined || (yield* disk.stat(journalOf(key))))
    return undefined
  const isNew = snapshot.version === versionOf(undefined)
  const folder = isNew ? yield* disk.at(folderOf(key), disk.calls.stat) : undefined
  if (isNew && !folder) yield* makeFolder(disk, folderOf(key))
  if (isNew) yield* syncAncestors(disk, folderOf(key))
  const targets = yield* targetsOf(disk, snapshot, edits, { folder })
  if (targets.some(({ state, link }) => (state?.isShared && kind === "append") || link !== undefined)) return undefined

  const [{ state: before }] = targets
  const inOrder = [...new Set(edits.map(({ file }) => file))].map((file) => targets.find((it) => it.file === file)!)
  if (kind === "append") yield* appendAll(disk, inOrder)
  else if (kind === "create") yield* create(disk, targets[0])
  else if (kind === "remove") yield* remove(disk, key, before)
  else if (kind === "cut") yield* cutAll(disk, key, inOrder)
  else if (!(yield* linkTo(disk, key, linkFrom!))) return undefined

  const companions = companionsOf(snapshot)
  for (const { file } of targets.slice(1)) companions.set(file, locatedAt(file, yield* disk.stat(file)))
  const state = kind === "remove" ? undefined : yield* disk.stat(key)
  const lineage =
    kind === "append" && state && before && before.size >= minNotedKey
      ? yield* extendRun(disk, snapshot, state)
      : undefined
  return makeSnapshot({ contention, key, state, lineage, companions })
})
