/**
 * Finds what is committed, without a lock or a write. A writer changes files only while its journal exists. So a file
 * that is unchanged before and after a check that finds no journal holds only committed bytes.
 */
import * as Effect from "effect/Effect"
import { type FileState, isSameVersion, versionOf } from "../calls/FileState.js"
import type { Disk } from "../disk/Disk.js"
import type { DiskError } from "../disk/failure.js"
import { backupOf } from "../disk/names.js"
import { classify, type CommitStatus, isAccountedFor } from "../journal/classify.js"
import type { Journal, KeyChange } from "../journal/Journal.js"
import { readJournal } from "../journal/journalFile.js"
import { minNotedKey, readRun } from "../journal/lineage.js"
import type { Contention } from "./Contention.js"
import type { OldVersion } from "./OldVersions.js"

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
  readonly status: CommitStatus
}

const unfinishedCommit = (
  disk: Disk,
  journal: Journal | "void" | undefined,
  state?: FileState
): Effect.Effect<Unfinished | undefined, DiskError> =>
  journal === undefined || journal === "void"
    ? Effect.succeed(undefined)
    : Effect.map(classify(disk, journal, state), (status) => ({ journal, status }))

const beforeGrowth = (state: FileState, { before, modified }: KeyChange & { readonly change: "grow" }): FileState => ({
  ...state,
  size: before.size,
  modified
})

const committedKey = (state: FileState | undefined, unfinished: Unfinished | undefined): FileState | undefined =>
  state && unfinished?.status === "pending" && unfinished.journal.key.change === "grow"
    ? beforeGrowth(state, unfinished.journal.key)
    : state

/** The lineage of the committed `state`, if a note tells it. */
const notedLineage = Effect.fnUntraced(function* (disk: Disk, key: string, state: FileState, unfinished?: Unfinished) {
  const run = yield* readRun(disk, key)
  // A writer updates the record just before it removes its journal, so the record may still name the previous version.
  const change = unfinished?.status === "landed" ? unfinished.journal.key : undefined
  const before = change?.change === "grow" ? beforeGrowth(state, change) : state
  return run && [state, before].map(versionOf).includes(run.last) ? run.first : undefined
})

interface Observed {
  /** Whether it is at the old version that was given. */
  readonly isKnown?: boolean
  readonly hasJournal?: boolean
  readonly state?: FileState
  readonly lineage?: string | undefined
  readonly keyBytes?: Uint8Array | undefined
}

export const observeKey = Effect.fnUntraced(function* (
  contention: Contention,
  key: string,
  old?: OldVersion
): Effect.fn.Return<Observed, DiskError> {
  for (; ; yield* contention.recordRetry(key)) {
    const disk = contention.diskFor(key)
    const statAndRead = yield* disk.statAndRead(key, old?.state)
    // A key is created whole, by a rename.
    if (!statAndRead) return {}
    const { state, bytes } = statAndRead
    if (old && isSameVersion(state, old.state)) return { state, lineage: old.lineage, isKnown: true }
    const journal = yield* readJournal(disk, key)
    const unfinished = journal && (yield* unfinishedCommit(disk, journal, state))
    const committed = committedKey(state, unfinished)!
    // A small key has a lineage record only if it has large companions, and that matters only under contention.
    const mayBeNoted = state.size >= minNotedKey || contention.isContended(key)
    const lineage = mayBeNoted ? yield* notedLineage(disk, key, committed, unfinished) : undefined
    if (isSameVersion(yield* disk.stat(key), state))
      return {
        state: committed,
        lineage,
        keyBytes: bytes?.length === state.size ? bytes : undefined,
        hasJournal: journal !== undefined
      }
  }
})

/** What recovery would make of `file`, or `"untouched"` if it would leave it as it is. */
const afterRecovery = Effect.fnUntraced(function* (
  disk: Disk,
  { journal, status }: Unfinished,
  file: string,
  state: FileState | undefined
) {
  const index = journal.companions.findIndex((companion) => companion.file === file)
  const companion = journal.companions[index]
  if (!companion || status !== (companion.change === "cut" ? "landed" : "pending")) return "untouched"
  if (companion.change === "swap" && companion.before) {
    const backup = backupOf(journal.key.file, index + 1)
    return locatedAt(backup, yield* disk.stat(backup)) ?? "untouched"
  }
  if (!state || !(yield* isAccountedFor(disk, companion, state))) return "untouched"
  const size = companion.change === "cut" ? companion.size : (companion.before?.size ?? null)
  return size === null ? undefined : locatedAt(file, state, size)
})

/** Locates a companion, together with the state that the key had at the same time. */
export const observeCompanion = Effect.fnUntraced(function* (contention: Contention, key: string, file: string) {
  for (; ; yield* contention.recordRetry(key)) {
    const disk = contention.diskFor(key)
    const keyState = yield* disk.stat(key)
    const state = yield* disk.stat(file)
    const unfinished = yield* unfinishedCommit(disk, yield* readJournal(disk, key), keyState)
    const recovered = unfinished ? yield* afterRecovery(disk, unfinished, file, state) : "untouched"
    // A file that the journal covers may keep growing for minutes, and readers never wait for a writer.
    if (recovered === "untouched" && !isSameVersion(yield* disk.stat(file), state)) continue
    if (!isSameVersion(yield* disk.stat(key), keyState)) continue
    return {
      key: committedKey(keyState, unfinished),
      companion: recovered === "untouched" ? locatedAt(file, state) : recovered
    }
  }
})
