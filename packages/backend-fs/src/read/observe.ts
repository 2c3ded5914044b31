/**
 * Finds what is committed, with no lock and no write. A writer changes files only while its journal exists, so a file
 * that looks the same before and after we find no journal was at rest.
 */
import * as Effect from "effect/Effect"
import type { Disk } from "../disk/Disk.js"
import { type FileState, versionOf } from "../disk/FileState.js"
import { backupOf } from "../disk/names.js"
import type { Journal } from "../journal/Journal.js"
import { readJournal } from "../journal/journalFile.js"
import { isAccountedFor, judge, type Verdict } from "../journal/verdict.js"

/** The committed part of a companion, and the name under which it lies for now. */
export interface Located {
  readonly source: string
  readonly identity: string
  readonly size: number
}

export const locatedAt = (source: string, state: FileState | undefined, size?: number): Located | undefined =>
  state && { source, identity: state.identity, size: Math.min(size ?? Infinity, state.size) }

interface Unfinished {
  readonly journal: Journal
  readonly verdict: Verdict
}

const unfinishedCommit = Effect.fnUntraced(function* (disk: Disk, key: string, state: FileState | undefined) {
  const journal = yield* readJournal(disk, key)
  if (journal === undefined || journal === "void") return undefined
  return { journal, verdict: yield* judge(disk, journal, state) }
})

const committedKey = (state: FileState | undefined, unfinished: Unfinished | undefined): FileState | undefined => {
  if (!state || unfinished?.verdict !== "pending" || unfinished.journal.key.change !== "grow") return state
  const { before, modified } = unfinished.journal.key
  return { ...state, size: before.size, modified }
}

export const observeKey = Effect.fnUntraced(function* (disk: Disk, key: string) {
  let state = yield* disk.stat(key)
  // A key comes into being whole, by a rename.
  while (state) {
    const unfinished = yield* unfinishedCommit(disk, key, state)
    const again = yield* disk.stat(key)
    if (versionOf(again) === versionOf(state)) return committedKey(state, unfinished)
    state = again
  }
  return undefined
})

/** What recovery would make of `file`, or `"untouched"` if it would leave it as it is. */
const afterRecovery = Effect.fnUntraced(function* (
  disk: Disk,
  { journal, verdict }: Unfinished,
  file: string,
  state: FileState | undefined
) {
  const index = journal.companions.findIndex((companion) => companion.file === file)
  const companion = journal.companions[index]
  if (!companion || verdict !== (companion.change === "cut" ? "landed" : "pending")) return "untouched"
  if (companion.change === "swap" && companion.before) {
    const backup = backupOf(journal.key.file, index + 1)
    return locatedAt(backup, yield* disk.stat(backup)) ?? "untouched"
  }
  if (!state || !(yield* isAccountedFor(disk, companion, state))) return "untouched"
  const size = companion.change === "cut" ? companion.size : (companion.before?.size ?? null)
  return size === null ? undefined : locatedAt(file, state, size)
})

/** A companion, and the state of the key at the same moment. */
export const observeCompanion = Effect.fnUntraced(function* (disk: Disk, key: string, file: string) {
  while (true) {
    const keyState = yield* disk.stat(key)
    const state = yield* disk.stat(file)
    const unfinished = yield* unfinishedCommit(disk, key, keyState)
    const recovered = unfinished ? yield* afterRecovery(disk, unfinished, file, state) : "untouched"
    // A file that the journal speaks for may go on growing for minutes, and we wait for no writer.
    if (recovered === "untouched" && versionOf(yield* disk.stat(file)) !== versionOf(state)) continue
    if (versionOf(yield* disk.stat(key)) !== versionOf(keyState)) continue
    return {
      key: committedKey(keyState, unfinished),
      companion: recovered === "untouched" ? locatedAt(file, state) : recovered
    }
  }
})
