/** Ends a transaction of ours as `hg recover` would, unless its changesets have landed. The caller holds the lock. */
import { catchAll, sleep } from "#effect"
import { type CommitError, Edit, type StoreError, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { ByteString } from "../../format/ByteString.js"
import { changelogName } from "../../format/names.js"
import type { RepositoryLayout } from "../../layout/RepositoryLayout.js"
import { keyOf, openNamed } from "../../layout/revlogs.js"
import { editBytesOf, readFile, removeFile, sizeIn } from "../../store/plainFiles.js"
import { retryStale } from "../../store/retries.js"
import {
  type Backup,
  backupKey,
  backupListKey,
  backupStart,
  type Journal,
  journalKey,
  locatedKey,
  parseBackups,
  readJournal
} from "./journalFile.js"

/** With this option the store truncates in place and makes links, so a rollback needs no free space. */
export const unjournaled = { unjournaled: true } as const

/** Enough to keep the threads that sync busy. */
export const filesAtOnce = 16

/** A tick of the kernel's clock, at its slowest. */
const clockTick = 10

/** A commit lands when the changelog grows. One that is damaged as well is one that `hg recover` had begun to cut. */
export const hasLanded = Effect.fnUntraced(
  function* (layout: RepositoryLayout, { writer, sizes }: Journal): Effect.fn.Return<boolean, StoreError, Scope.Scope> {
    if (writer !== "Commit") return false
    const snapshot = yield* layout.store.open(keyOf(layout, `${changelogName}.i`))
    const hasGrown = (name: ByteString) =>
      Effect.map(sizeIn(snapshot, keyOf(layout, name)), (size = 0) => size > (sizes.get(name) ?? Infinity))
    if (!(yield* hasGrown(`${changelogName}.i`)) && !(yield* hasGrown(`${changelogName}.d`))) return false
    return yield* openNamed(layout, changelogName).pipe(
      Effect.flatMap(({ log }) =>
        Effect.zipWith(log.length, log.info(), (length, { damage }) => length > 0 && !damage)
      ),
      catchAll((error) =>
        error._tag === "StoreFailure" || error._tag === "StaleSnapshot" ? Effect.fail(error) : Effect.succeed(false)
      )
    )
  },
  Effect.scoped,
  retryStale
)

/** Removes the backups, which `hg recover` would otherwise restore after a later transaction. */
export const dropBackups = Effect.fnUntraced(function* (layout: RepositoryLayout): Effect.fn.Return<void, CommitError> {
  const list = yield* readFile(layout.store, backupListKey(layout))
  if (!list) return
  for (const backup of parseBackups(list))
    if (backup.backup.startsWith(backupStart)) yield* removeFile(layout.store, backupKey(layout, backup), unjournaled)
  yield* removeFile(layout.store, backupListKey(layout), unjournaled)
})

/** Cuts a plain file, or a revlog's index and data, back to their sizes. */
const cutBack = Effect.fnUntraced(function* (layout: RepositoryLayout, { sizes }: Journal, name: ByteString) {
  const snapshot = yield* layout.store.open(keyOf(layout, name))
  const { key } = snapshot
  const edits: Array<Edit> = []
  for (const part of name.endsWith(".i") ? [name, name.replace(/i$/, "d")] : [name]) {
    const [file, before] = [keyOf(layout, part), sizes.get(part)]
    const now = yield* sizeIn(snapshot, file)
    if (before === 0 && now !== undefined) edits.push(Edit.remove(file))
    else if (before !== undefined && before < (now ?? 0)) edits.push(Edit.truncate(file, before))
  }
  if (edits.length === 0) return
  // A commit must name its key.
  const size = yield* sizeIn(snapshot)
  if (edits[0]!.file !== key) edits.unshift(size === undefined ? Edit.remove(key) : Edit.truncate(key, size))
  yield* layout.store.commit(snapshot, edits, unjournaled)
})

const restore = Effect.fnUntraced(function* (layout: RepositoryLayout, backup: Backup) {
  const [{ store }, key] = [layout, locatedKey(layout, backup)]
  if (backup.backup === "") return yield* removeFile(store, key, unjournaled)
  const original = yield* store.open(backupKey(layout, backup))
  const size = yield* sizeIn(original)
  if (size === undefined) return
  const content = yield* editBytesOf(original, original.key, { start: 0, end: size })
  yield* store.commit(yield* store.open(key), [Edit.replace(key, content)], { ...unjournaled, linkFrom: original.key })
})

/** Rolls the transaction back or forward, and returns whether its changesets have landed. It is idempotent. */
export const endTransaction = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  journal: Journal
): Effect.fn.Return<boolean, CommitError> {
  const { store } = layout
  const names = [...new Set([...journal.sizes.keys()].map((name) => name.replace(/\.d$/, ".i")))]
  const keys = [...names.map((name) => keyOf(layout, name)), ...journal.backups.map((it) => locatedKey(layout, it))]
  // The writer may have died in one of the store's own commits, or before that was synced.
  const { lockControl } = store
  if (lockControl)
    yield* Effect.forEach(keys, (key) => Effect.asVoid(lockControl.free(key)), {
      concurrency: filesAtOnce,
      discard: true
    })

  const isLanded = yield* hasLanded(layout, journal)
  if (!isLanded) {
    const isChangelog = (name: ByteString): boolean => name.startsWith(changelogName)
    // The changelog goes back first, so that readers meet no changeset whose files are gone.
    for (const isFirst of [true, false]) {
      const backups = journal.backups.filter(({ name }) => isChangelog(name) === isFirst)
      yield* Effect.forEach(backups, (backup) => restore(layout, backup), { concurrency: filesAtOnce, discard: true })
      const cuts = names.filter((name) => isChangelog(name) === isFirst)
      yield* Effect.forEach(cuts, (name) => cutBack(layout, journal, name), { concurrency: filesAtOnce, discard: true })
    }
    // Bytes that are written next must not get the size and the time of those that were cut.
    yield* sleep(clockTick)
  }
  yield* removeFile(store, journalKey(layout))
  yield* dropBackups(layout)
  return isLanded
})

/**
 * Recovers a transaction that this library left unfinished, and returns whether there was one. Mercurial's own is left
 * to `hg recover`.
 */
export const recover = Effect.fnUntraced(function* (layout: RepositoryLayout): Effect.fn.Return<boolean, CommitError> {
  const journal = yield* readJournal(layout)
  if (journal?.writer === "Mercurial") {
    const detail = `A transaction was left unfinished in ${layout.repository}, so nothing was written. Run "hg recover" there.`
    return yield* new StoreFailure({ key: journalKey(layout), reason: "Refused", detail })
  }
  if (journal) yield* endTransaction(layout, journal)
  return journal !== undefined
})
