/** Ends a transaction of ours: as `hg recover` would, unless its changesets have landed. The caller holds the locks. */
import { type CommitError, Edit, type StoreError, StoreFailure, type WriteError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { revlogsAtOnce } from "../adding/Desk.js"
import { bookmarksFile, bookmarksHome } from "../marks/bookmarks.js"
import { phaseRootsFile } from "../marks/phases.js"
import { backupFilesKey, isOwnJournal, type Journal, journalKey, parseJournal } from "../store/journal.js"
import { inWorkers } from "../store/looping.js"
import { changelogName } from "../store/names.js"
import { openFile, readFile, removeFile, saveFile, writeFile } from "../store/plainFiles.js"
import { keyOf, openNamed } from "../store/revlogs.js"
import type { Home, Store } from "../store/Store.js"
import type { Binary } from "../texts/binary.js"

export const backupStart = "journal.backup.revlog-"

export const abandonedJournal = (store: Store): StoreFailure => {
  const detail = `A transaction was left unfinished in ${store.repository}, so nothing was written. Run "hg recover" there.`
  return new StoreFailure({ key: journalKey(store), reason: "Refused", detail })
}

/** Where a file that is backed up lies, and its backup too. A share's own bookmarks are never among them. */
export const homeOf = (store: Store, name: Binary): Effect.Effect<Home, StoreError> =>
  name === bookmarksFile ? bookmarksHome({ ...store, home: store.owner }) : Effect.succeed(store)

/** With a later journal, `hg recover` would put them back. */
export const dropBackups: (store: Store) => Effect.Effect<void, CommitError> = Effect.fnUntraced(function* (
  store: Store
) {
  const list = yield* openFile(store.bytes, backupFilesKey(store))
  if (!list.bytes) return
  for (const [name, backup] of parseJournal(new Uint8Array(), list.bytes).backups) {
    const { bytes, folder } = yield* homeOf(store, name)
    if (backup.startsWith(backupStart)) yield* removeFile(bytes, folder + backup)
  }
  yield* saveFile(store.bytes, list, undefined)
})

/** The commit that puts a plain file, or a revlog's index and data, back as they were. */
const undoingOf = Effect.fnUntraced(function* (store: Store, { sizes, backups }: Journal, name: Binary) {
  const key = keyOf(store, name)
  // Its writer may have died in a commit to this key, or before that was synced.
  if (store.bytes.lockControl) yield* Effect.scoped(store.bytes.lockControl.reserve(key))
  const snapshot = yield* store.bytes.open(key)
  const sizeOf = (file: string) => Effect.map(snapshot.size(file), Option.getOrUndefined)
  const edits: Array<Edit> = []
  for (const part of name.endsWith(".i") ? [name, name.replace(/i$/, "d")] : [name]) {
    const [file, before] = [keyOf(store, part), sizes.get(part)]
    const now = yield* sizeOf(file)
    if (before === 0 && now !== undefined) edits.push(Edit.remove(file))
    else if (before !== undefined && before < (now ?? 0)) edits.push(Edit.truncate(file, before))
  }
  // A split makes the data file.
  const backup =
    edits.length > 0 && backups.has(name) && (yield* readFile(store.bytes, keyOf(store, backups.get(name)!)))
  const size = yield* sizeOf(key)
  if (backup) edits.unshift(Edit.replace(key, backup))
  else if (edits[0] && edits[0].file !== key)
    edits.unshift(size === undefined ? Edit.remove(key) : Edit.truncate(key, size))
  return { snapshot, edits }
})

const restoreMarks = Effect.fnUntraced(function* (store: Store, { backups }: Journal) {
  for (const name of [phaseRootsFile, bookmarksFile].filter((name) => backups.has(name))) {
    const [{ bytes, folder }, backup] = [yield* homeOf(store, name), backups.get(name)!]
    const before = backup === "" ? undefined : yield* readFile(bytes, folder + backup)
    if (before || backup === "") yield* writeFile(bytes, folder + name, before)
  }
})

/** A changelog that is damaged is one that `hg recover` had begun to cut. */
const hasLanded = Effect.fnUntraced(function* (store: Store, journal: Journal) {
  if ((yield* undoingOf(store, journal, `${changelogName}.i`)).edits.length === 0) return false
  const { log } = yield* openNamed(store, changelogName)
  return (yield* log.length) > 0 && !(yield* log.info()).damage
}, Effect.scoped)

/** Says whether the changesets have landed. */
export const endTransaction: (store: Store, journal: Journal) => Effect.Effect<boolean, WriteError> = Effect.fnUntraced(
  function* (store: Store, journal: Journal) {
    const isLanded = yield* hasLanded(store, journal)
    const names = new Set([...journal.sizes.keys()].slice(1).map((name) => name.replace(/\.d$/, ".i")))
    yield* inWorkers(isLanded ? [] : [...names], revlogsAtOnce, (name) =>
      Effect.flatMap(undoingOf(store, journal, name), ({ snapshot, edits }) =>
        edits.length > 0 ? Effect.asVoid(store.bytes.commit(snapshot, edits)) : Effect.void
      )
    )
    if (!isLanded) yield* restoreMarks(store, journal)
    yield* removeFile(store.bytes, journalKey(store))
    yield* dropBackups(store)
    return isLanded
  }
)

/** Says whether a journal is left, which is then Mercurial's. */
export const recover: (store: Store) => Effect.Effect<boolean, WriteError> = Effect.fnUntraced(function* (
  store: Store
) {
  const bytes = yield* readFile(store.bytes, journalKey(store))
  if (!bytes) return false
  const journal = parseJournal(bytes, yield* readFile(store.bytes, backupFilesKey(store)))
  if (!isOwnJournal(journal)) return true
  yield* endTransaction(store, journal)
  return false
})
