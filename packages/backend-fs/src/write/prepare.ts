/** Decides how each file of a commit changes, and stages those that cannot change in place. No reader sees any of it. */
import { type Edit, type EditBytes, ShortRead, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import { concatUint8Arrays } from "uint8array-extras"
import type { FileState } from "../calls/FileState.js"
import type { Disk } from "../disk/Disk.js"
import { escapesRoot, makeFolder, syncAncestors } from "../disk/folders.js"
import { folderOf, stagedOf } from "../disk/names.js"
import type { Restore } from "../disk/writing.js"
import { fingerprintOf } from "../journal/classify.js"
import { type CompanionChange, type Journal, maxAppended } from "../journal/Journal.js"
import { stage, type Target } from "./stage.js"

export const bytesOf = <E>(edits: ReadonlyArray<Edit<E>>): Array<EditBytes<E>> =>
  edits.flatMap((edit) => ("bytes" in edit ? [edit.bytes] : []))

/** The total length, or `Infinity` if any part is a stream. */
const lengthOf = <E>(parts: ReadonlyArray<EditBytes<E>>): number =>
  parts.reduce((sum, part) => sum + (ArrayBuffer.isView(part) ? part.length : Infinity), 0)

const only = <E>(tag: Edit["_tag"], { edits }: Target<E>): boolean => edits.every((edit) => edit._tag === tag)

/**
 * Refuses a file that is reached by a symbolic link. Writing through one could leave the root, and would bypass the
 * real file's lock and companions.
 */
const refuseSymlinks = Effect.fnUntraced(function* <E>(disk: Disk, key: string, { file, state, link }: Target<E>) {
  if (link !== undefined || (yield* escapesRoot(disk, key, file))) {
    const detail = `${disk.pathOf(file)} is reached by a symbolic link${link === undefined ? "" : ` to ${link}`}, which is read but never written. Open the revlog where it really lies.`
    return yield* new StoreFailure({ key, reason: "Refused", detail })
  }
  const folder = folderOf(file)
  if (state) return
  if (folder !== folderOf(key)) yield* makeFolder(disk, folder)
  yield* syncAncestors(disk, folder)
})

const fingerprintOrMissing = (disk: Disk, file: string, state: FileState | undefined) =>
  state ? fingerprintOf(disk, file, state.size) : Effect.succeed(null)

/** Decides how a companion changes. Gives `undefined` if the file is missing both before and after. */
const prepareCompanion = Effect.fnUntraced(function* <E>(
  disk: Disk,
  target: Target<E>,
  staged: string,
  restore: Restore
) {
  const { file, state, edits } = target
  const before = yield* fingerprintOrMissing(disk, file, state)
  const inPlace = before && state && !state.isShared
  let change: CompanionChange | undefined
  if (inPlace && only("Append", target)) {
    const limit = before.size + lengthOf(bytesOf(edits))
    change = { change: "grow", file, before, limit: Number.isFinite(limit) ? limit : null }
  } else if (inPlace && only("Truncate", target)) {
    let { size } = before
    for (const edit of edits) {
      if (edit._tag !== "Truncate") continue
      if (edit.size > size) return yield* new ShortRead({ file, end: edit.size, size })
      size = edit.size
    }
    // Permission is checked now, since the truncation comes after the commit has landed.
    yield* disk.at(file, (path) => disk.fs.access(path, { writable: true }))
    change = { change: "cut", file, before, size }
  } else {
    const after = only("Remove", target) ? null : yield* stage(disk, target, staged, restore)
    if (after) change = { change: "swap", file, before, after }
    else if (before) change = { change: "cut", file, before, size: null }
  }
  return change
})

export const prepare = Effect.fnUntraced(function* <E>(
  disk: Disk,
  key: Target<E>,
  others: ReadonlyArray<Target<E>>,
  restore: Restore
) {
  const { file, state } = key
  for (const target of [key, ...others]) yield* refuseSymlinks(disk, file, target)

  const companions: Array<CompanionChange> = []
  for (const target of others) {
    const change = yield* prepareCompanion(disk, target, stagedOf(file, companions.length + 1), restore)
    if (change) companions.push(change)
  }

  const parts = bytesOf(key.edits)
  const length = lengthOf(parts)
  // The key must grow for its version to change, and its new bytes must fit in the journal.
  const grows =
    only("Append", key) &&
    length > 0 &&
    length <= maxAppended &&
    companions.every((companion) => companion.change === "grow" || companion.before === null)
  const before = yield* fingerprintOrMissing(disk, file, state)
  const journal: Journal =
    grows && before && state && !state.isShared
      ? {
          key: { change: "grow", file, before, modified: state.modified },
          companions,
          appended: concatUint8Arrays(parts.filter((part) => ArrayBuffer.isView(part)))
        }
      : {
          key: { change: "swap", file, before, after: yield* stage(disk, key, stagedOf(file, 0), restore) },
          companions,
          appended: new Uint8Array()
        }
  return journal
})
