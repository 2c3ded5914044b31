/** Ends a transaction of ours as `hg recover` would, unless its changesets have landed. The caller holds the lock. */
import { catchAll, sleep } from "#effect"
import { type CommitError, Edit, type StoreError, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Binary } from "../../format/ByteString.js"
import { changelogName } from "../../format/names.js"
import type { Store } from "../../layout/RepositoryLayout.js"
import { keyOf, openNamed } from "../../layout/revlogs.js"
import { inWorkers, retryStale } from "../../store/loops.js"
import { editBytesOf, readFile, removeFile, sizeIn } from "../../store/plainFiles.js"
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

/** The store then cuts in place and links, which needs no free space. */
export const guarded = { isGuarded: true } as const

/** Enough to keep the threads that sync busy. */
export const filesAtOnce = 16

/** A tick of the kernel's clock, at its slowest. */
const clockTick = 10

/** A commit lands when the changelog grows. One that is damaged as well is one that `hg recover` had begun to cut. */
export const hasLanded = Effect.fnUntraced(
  function* (store: Store, { writer, sizes }: Journal): Effect.fn.Return<boolean, StoreError, Scope.Scope> {
    if (writer !== "Commit") return false
    const snapshot = yield* store.bytes.open(keyOf(store, `${changelogName}.i`))
    const hasGrown = (name: Binary) =>
      Effect.map(sizeIn(snapshot, keyOf(store, name)), (size = 0) => size > (sizes.get(name) ?? Infinity))
    if (!(yield* hasGrown(`${changelogName}.i`)) && !(yield* hasGrown(`${changelogName}.d`))) return false
    return yield* openNamed(store, changelogName).pipe(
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

/** With a later journal, `hg recover` would put them back. */
export const dropBackups = Effect.fnUntraced(function* (store: Store): Effect.fn.Return<void, CommitError> {
  const list = yield* readFile(store.bytes, backupListKey(store))
  if (!list) return
  for (const backup of parseBackups(list))
    if (backup.backup.startsWith(backupStart)) yield* removeFile(store.bytes, backupKey(store, backup), guarded)
  yield* removeFile(store.bytes, backupListKey(store), guarded)
})

/** Cuts a plain file, or a revlog's index and data, back to their sizes. */
const cutBack = Effect.fnUntraced(function* (store: Store, { sizes }: Journal, name: Binary) {
  const snapshot = yield* store.bytes.open(keyOf(store, name))
  const { key } = snapshot
  const edits: Array<Edit> = []
  for (const part of name.endsWith(".i") ? [name, name.replace(/i$/, "d")] : [name]) {
    const [file, before] = [keyOf(store, part), sizes.get(part)]
    const now = yield* sizeIn(snapshot, file)
    if (before === 0 && now !== undefined) edits.push(Edit.remove(file))
    else if (before !== undefined && before < (now ?? 0)) edits.push(Edit.truncate(file, before))
  }
  if (edits.length === 0) return
  // A commit must name its key.
  const size = yield* sizeIn(snapshot)
  if (edits[0]!.file !== key) edits.unshift(size === undefined ? Edit.remove(key) : Edit.truncate(key, size))
  yield* store.bytes.commit(snapshot, edits, guarded)
})

const restore = Effect.fnUntraced(function* (store: Store, backup: Backup) {
  const [{ bytes }, key] = [store, locatedKey(store, backup)]
  if (backup.backup === "") return yield* removeFile(bytes, key, guarded)
  const original = yield* bytes.open(backupKey(store, backup))
  const size = yield* sizeIn(original)
  if (size === undefined) return
  const content = yield* editBytesOf(original, original.key, { start: 0, end: size })
  yield* bytes.commit(yield* bytes.open(key), [Edit.replace(key, content)], { ...guarded, sameAs: original.key })
})

/** Says whether the changesets have landed. It can be cut short and run again. */
export const endTransaction = Effect.fnUntraced(function* (
  store: Store,
  journal: Journal
): Effect.fn.Return<boolean, CommitError> {
  const { bytes } = store
  const names = [...new Set([...journal.sizes.keys()].map((name) => name.replace(/\.d$/, ".i")))]
  const keys = [...names.map((name) => keyOf(store, name)), ...journal.backups.map((it) => locatedKey(store, it))]
  // The writer may have died in one of the store's own commits, or before that was synced.
  const { lockControl } = bytes
  if (lockControl) yield* inWorkers(keys, filesAtOnce, (key) => Effect.asVoid(lockControl.free(key)))

  const isLanded = yield* hasLanded(store, journal)
  if (!isLanded) {
    const isChangelog = (name: Binary): boolean => name.startsWith(changelogName)
    // The changelog goes back first, so that readers meet no changeset whose files are gone.
    for (const isFirst of [true, false]) {
      const backups = journal.backups.filter(({ name }) => isChangelog(name) === isFirst)
      yield* inWorkers(backups, filesAtOnce, (backup) => restore(store, backup))
      const cuts = names.filter((name) => isChangelog(name) === isFirst)
      yield* inWorkers(cuts, filesAtOnce, (name) => cutBack(store, journal, name))
    }
    // Bytes that are written next must not get the size and the time of those that were cut.
    yield* sleep(clockTick)
  }
  yield* removeFile(bytes, journalKey(store))
  yield* dropBackups(store)
  return isLanded
})

/** Ends what a killed writer of ours has left, and says whether there was anything. Mercurial's is for Mercurial to end. */
export const recover = Effect.fnUntraced(function* (store: Store): Effect.fn.Return<boolean, CommitError> {
  const journal = yield* readJournal(store)
  if (journal?.writer === "Mercurial") {
    const detail = `A transaction was left unfinished in ${store.repository}, so nothing was written. Run "hg recover" there.`
    return yield* new StoreFailure({ key: journalKey(store), reason: "Refused", detail })
  }
  if (journal) yield* endTransaction(store, journal)
  return journal !== undefined
})
