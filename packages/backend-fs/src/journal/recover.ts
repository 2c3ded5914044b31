/** Recovers a commit that its writer left unfinished. It runs under the lock, and is idempotent. */
import { sleep } from "#effect"
import * as Effect from "effect/Effect"
import type { FileState } from "../calls/FileState.js"
import type { Disk } from "../disk/Disk.js"
import { syncFoldersOf } from "../disk/folders.js"
import { backupOf, folderOf, isStagedOf, journalOf, stagedOf, within } from "../disk/names.js"
import { cut } from "../disk/writing.js"
import { classify, type CommitStatus, isAccountedFor } from "./classify.js"
import type { Journal } from "./Journal.js"
import { readJournal } from "./journalFile.js"

/** A tick of the kernel's clock, at its slowest. */
const clockTick = 10

const syncFolders = (disk: Disk, { key, companions }: Journal) =>
  syncFoldersOf(disk, [key.file, ...companions.map(({ file }) => file)])

/**
 * Restores a key's modification time, and so its version. Only the owner may do that; for others it costs one needless
 * conflict.
 */
const restoreTime = (disk: Disk, key: string, modified: number) => {
  // A time can land a microsecond early. This one reads back the same whether it is then rounded or cut off.
  const seconds = (modified + 0.25) / 1000
  return Effect.ignore(disk.fs.utimes(disk.pathOf(key), seconds, seconds))
}

const rollBackKey = Effect.fnUntraced(function* (disk: Disk, { key }: Journal) {
  const state = key.change === "grow" && (yield* disk.stat(key.file))
  if (!state || (state.size === key.before.size && state.modified === key.modified)) return
  yield* cut(disk, key.file, state, key.before.size, stagedOf(key.file, 0))
  yield* restoreTime(disk, key.file, key.modified)
  // Waits for a clock tick, so that a reader who saw this torn tail cannot mistake a second one of the same size for an
  // unchanged file.
  yield* sleep(clockTick)
})

const rollBack = Effect.fnUntraced(function* (disk: Disk, journal: Journal) {
  const key = journal.key.file
  yield* rollBackKey(disk, journal)
  for (const [index, companion] of journal.companions.entries()) {
    const { file } = companion
    if (companion.change === "cut") continue
    if (companion.change === "swap" && companion.before) {
      const backup = backupOf(key, index + 1)
      if (yield* disk.stat(backup)) yield* disk.rename(backup, file)
      continue
    }
    const state = yield* disk.stat(file)
    if (!state || !(yield* isAccountedFor(disk, companion, state))) continue
    yield* companion.before
      ? cut(disk, file, state, companion.before.size, stagedOf(key, index + 1))
      : disk.remove(file)
  }
  yield* syncFolders(disk, journal)
})

/** Rolls forward the steps after the key's change, which must be durable by now. */
export const finish = Effect.fnUntraced(function* (disk: Disk, journal: Journal) {
  const key = journal.key.file
  const removed: Array<string> = []
  for (const [index, companion] of journal.companions.entries()) {
    if (companion.change === "swap" && companion.before) removed.push(backupOf(key, index + 1))
    if (companion.change !== "cut") continue
    const { file, size } = companion
    const state = yield* disk.stat(file)
    if (!state || !(state.size === size || (yield* isAccountedFor(disk, companion, state)))) continue
    if (size === null) removed.push(file)
    else if (size <= state.size) yield* cut(disk, file, state, size, stagedOf(key, index + 1))
  }
  for (const file of removed) yield* disk.remove(file)
  yield* syncFoldersOf(disk, removed)
})

/** Writes the appended bytes again. After a failed fsync, Linux keeps them in its cache but never retries the write. */
const confirmKey = Effect.fnUntraced(function* (disk: Disk, { key, appended }: Journal, state: FileState) {
  if (key.change !== "grow") return
  yield* disk.change(key.file, "r+", (handle) =>
    disk.at(key.file, () => Effect.andThen(handle.seek(key.before.size), handle.write(appended)))
  )
  yield* restoreTime(disk, key.file, state.modified)
})

/**
 * Gives up on an overtaken commit, and truncates nothing. If the commit never landed, a backup may be the last copy of
 * its file, so it is renamed and kept.
 */
const abandon = Effect.fnUntraced(function* (disk: Disk, journal: Journal) {
  const key = journal.key.file
  const neverLanded = yield* disk.stat(stagedOf(key, 0))
  for (const [index, companion] of journal.companions.entries()) {
    const backup = backupOf(key, index + 1)
    if (companion.change !== "swap" || !(yield* disk.stat(backup))) continue
    yield* neverLanded ? disk.rename(backup, `${backup}-${Date.now()}`) : disk.remove(backup)
  }
  yield* disk.syncFolder(folderOf(key))
})

const resolveCommit = Effect.fnUntraced(function* (disk: Disk, journal: Journal) {
  const key = journal.key.file
  const state = yield* disk.stat(key)
  const status = yield* classify(disk, journal, state)
  if (status === "pending") {
    yield* rollBack(disk, journal)
  } else if (status === "overtaken") {
    yield* abandon(disk, journal)
  } else {
    // Its writer may have died between the change and the sync.
    if (state) yield* confirmKey(disk, journal, state)
    yield* syncFolders(disk, journal)
    yield* finish(disk, journal)
  }
  return status
})

/** Removes the files that a commit to `key` had staged. No journal may still refer to them. */
export const removeStaged = Effect.fnUntraced(function* (disk: Disk, key: string) {
  const folder = folderOf(key)
  for (const name of yield* disk.names(folder)) {
    if (isStagedOf(key, within(folder, name))) yield* disk.remove(within(folder, name))
  }
})

/** Rolls the commit of `key` back or forward, if it has a journal, and removes the journal. */
export const recover = Effect.fnUntraced(function* (disk: Disk, key: string) {
  const journal = yield* readJournal(disk, key)
  if (journal === undefined) return undefined
  const status: CommitStatus = journal === "void" ? "pending" : yield* resolveCommit(disk, journal)
  yield* disk.unlink(journalOf(key))
  yield* disk.syncFolder(folderOf(key))
  yield* removeStaged(disk, key)
  return status
})
