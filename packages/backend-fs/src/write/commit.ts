/**
 * A commit lands in one step: the change of its key. Additions to companions come before that and can be rolled back.
 * Removals from them come after it and can be rolled forward.
 */
import { catchCause } from "#effect"
import { type CommitError, type CommitOptions, type Edit, OutcomeUnknown, type Snapshot } from "@revlog/core"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { Disk } from "../disk/Disk.js"
import { syncFoldersOf } from "../disk/folders.js"
import { backupOf, folderOf, lineageNoteOf, stagedOf } from "../disk/names.js"
import { append, type Restore } from "../disk/writing.js"
import { type Journal, sameFingerprint } from "../journal/Journal.js"
import type { JournalQueue, Written } from "../journal/JournalQueue.js"
import { continuesRun, extendRun, isWorthNoting } from "../journal/lineage.js"
import { finish, recover, removeStaged } from "../journal/recover.js"
import type { Contention } from "../read/Contention.js"
import { type Companions, companionsOf, makeSnapshot } from "../read/FileSnapshot.js"
import { locatedAt } from "../read/observe.js"
import { commitUnjournaled } from "./commitUnjournaled.js"
import type { Locking } from "./locking.js"
import { bytesOf, prepare } from "./prepare.js"
import type { Target } from "./stage.js"
import { targetsOf } from "./targets.js"

/** What a commit works with. */
export interface Writer {
  readonly disk: Disk
  readonly locking: Locking
  readonly contention: Contention
  readonly journals: JournalQueue
}

/** A single rename is atomic without a journal. */
const needsJournal = ({ key, companions }: Journal): boolean => key.change === "grow" || companions.length > 0

/** If the old and the new key have the same fingerprint, only the staged file tells whether the commit has landed. */
const isAmbiguous = ({ key }: Journal): boolean => key.change === "swap" && sameFingerprint(key.before, key.after)

const writeJournal = Effect.fnUntraced(function* (
  { disk, journals }: Writer,
  journal: Journal,
  { state: keyState, attributes }: Target<unknown>
) {
  const folder = folderOf(journal.key.file)
  if (keyState && !continuesRun(journal)) yield* disk.unlink(lineageNoteOf(journal.key.file))
  if (needsJournal(journal)) {
    if (isAmbiguous(journal)) yield* disk.syncFolder(folder)
    return yield* journals.write(journal, attributes)
  }
  // Without this fsync, the previous commit's journal could reappear after a power loss.
  if (keyState) yield* disk.syncFolder(folder)
  return undefined
})

/** Writes and syncs the companions, which comes before the key's change. */
const writeCompanions = Effect.fnUntraced(function* <E>(
  disk: Disk,
  journal: Journal,
  edits: ReadonlyArray<Edit<E>>,
  restore: Restore
) {
  const key = journal.key.file
  const renamed: Array<string> = []
  for (const [index, { change, file, before }] of journal.companions.entries()) {
    if (change === "grow") {
      const parts = bytesOf(edits.filter((edit) => edit.file === file))
      yield* disk.change(file, "a", (handle) => append(disk, file, handle, parts, restore))
    } else if (change === "swap") {
      if (before) {
        yield* disk.rename(file, backupOf(key, index + 1))
        yield* syncFoldersOf(disk, [key, file])
      }
      yield* disk.rename(stagedOf(key, index + 1), file)
      renamed.push(file)
    }
  }
  yield* syncFoldersOf(disk, renamed)
})

/** Changes the key durably, and calls `onLanded` the moment that readers can see it. */
const writeKey = Effect.fnUntraced(function* (disk: Disk, { key, appended }: Journal, onLanded: () => void) {
  const { file } = key
  if (key.change === "grow") {
    return yield* disk.change(file, "a", (handle) => disk.at(file, () => Effect.map(handle.write(appended), onLanded)))
  }
  yield* key.after ? disk.rename(stagedOf(file, 0), file) : disk.remove(file)
  onLanded()
  yield* disk.syncFolder(folderOf(file))
})

/**
 * Finishes the commit and removes its journal. That needs no fsync: a journal that reappears is classified as landed.
 */
const cleanUp = Effect.fnUntraced(function* (disk: Disk, journal: Journal, written: Written) {
  if (journal.companions.length > 0) yield* finish(disk, journal)
  yield* written.remove
  if (isAmbiguous(journal)) yield* disk.syncFolder(folderOf(journal.key.file))
})

const companionsAfter = Effect.fnUntraced(function* (disk: Disk, old: Snapshot, journal: Journal) {
  const companions: Companions = new Map([...companionsOf(old)].filter(([file, seen]) => seen?.source === file))
  for (const companion of journal.companions) {
    const { file } = companion
    const size = companion.change === "cut" ? companion.size : undefined
    companions.set(file, size === null ? undefined : locatedAt(file, yield* disk.stat(file), size))
  }
  return companions
})

const applyCommit = Effect.fnUntraced(function* <E>(
  writer: Writer,
  snapshot: Snapshot,
  edits: ReadonlyArray<Edit<E>>,
  [keyTarget, ...others]: readonly [Target<E>, ...Array<Target<E>>],
  restore: Restore,
  onLanded: () => void
) {
  const { disk, contention } = writer
  const { key } = snapshot
  const journal = yield* prepare(disk, keyTarget, others, restore)
  const written = yield* writeJournal(writer, journal, keyTarget)
  if (journal.companions.length > 0) yield* writeCompanions(disk, journal, edits, restore)
  // This is the last point at which an interruption rolls the commit back.
  yield* restore(Effect.void)
  yield* writeKey(disk, journal, onLanded)
  const state = yield* disk.stat(key)
  // Until the journal is removed, readers derive the lineage from it.
  const isNoted = state && continuesRun(journal) && isWorthNoting(journal)
  const lineage = isNoted ? yield* extendRun(disk, snapshot, state) : undefined
  // The commit is durable. Readers allow for a failed clean-up, and the next writer finishes it.
  if (written) yield* Effect.ignore(cleanUp(disk, journal, written))
  return makeSnapshot({ contention, key, state, lineage, companions: yield* companionsAfter(disk, snapshot, journal) })
})

const commitLocked = Effect.fnUntraced(function* <E>(
  writer: Writer,
  snapshot: Snapshot,
  edits: ReadonlyArray<Edit<E>>,
  options: CommitOptions | undefined,
  restore: Restore
) {
  const { disk } = writer
  const { key } = snapshot
  const targets = yield* targetsOf(disk, snapshot, edits, { permissionsFrom: options?.permissionsFrom })
  if (options?.erase) yield* writer.locking.freeSharers(key)
  let hasLanded = false
  const attempt = applyCommit(writer, snapshot, edits, targets, restore, () => (hasLanded = true))
  return yield* catchCause(attempt, (cause): Effect.Effect<never, CommitError | E> => {
    if (hasLanded) {
      const detail = "it was written, but the disk failed to confirm that"
      return Effect.fail(new OutcomeUnknown({ key, detail, cause: Cause.squash(cause) }))
    }
    const undo = Effect.andThen(recover(disk, key), removeStaged(disk, key))
    return Effect.andThen(Effect.ignore(undo), Effect.failCause(cause))
  })
})

const commitUninterrupted = Effect.fnUntraced(function* <E>(
  writer: Writer,
  snapshot: Snapshot,
  edits: ReadonlyArray<Edit<E>>,
  options: CommitOptions | undefined,
  restore: Restore
) {
  for (const { file } of edits) yield* writer.disk.check(file)
  const unjournaled =
    options?.unjournaled &&
    (yield* commitUnjournaled(writer.disk, writer.contention, snapshot, edits, options.linkFrom))
  if (unjournaled) return unjournaled
  const lock = yield* writer.locking.acquire(snapshot.key, restore)
  return yield* Effect.ensuring(commitLocked(writer, snapshot, edits, options, restore), lock.release)
})

export const commit = <E>(
  writer: Writer,
  snapshot: Snapshot,
  edits: ReadonlyArray<Edit<E>>,
  options: CommitOptions | undefined
): Effect.Effect<Snapshot, CommitError | E> =>
  Effect.uninterruptibleMask((restore) => commitUninterrupted(writer, snapshot, edits, options, restore))
