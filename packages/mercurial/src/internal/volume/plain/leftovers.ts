/** What a killed writer leaves on a disk, besides its journal: locks and spools. */
import { type CommitError, Edit, type StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Repaired } from "../../api.js"
import { bookmarksFile } from "../../format/bookmarks.js"
import { listFolder } from "../../layout/listing.js"
import type { Home, Store } from "../../layout/RepositoryLayout.js"
import { keyOf } from "../../layout/revlogs.js"
import { keysUnder, sizeIn } from "../../store/plainFiles.js"
import { PackFolder } from "../packs/PackFolder.js"
import { idleSince } from "../packs/packNames.js"
import type { Leftover } from "../Volume.js"
import { backupListKey, journalKey, locatedKey, readJournal } from "./journalFile.js"

export const abandonedAfterMillis = 24 * 3600 * 1000

/** Outside the store, since Mercurial's clones take along whatever they find in that. */
export const spoolFolder = ({ bytes, owner }: Store): PackFolder =>
  new PackFolder(bytes, `${owner.folder}revlog-spool/`)

const mercurialLocks = (store: Store): Array<readonly [Home, key: string]> => [
  ...[...new Set([store.home, store.owner])].map((home) => [home, `${home.folder}wlock`] as const),
  [store, `${store.folder}lock`]
]

/** The spooled files of uploads that have been idle for `graceMillis`, and how many others there are. */
const findSpools = Effect.fnUntraced(function* (store: Store, graceMillis: number) {
  const [folder, since] = [spoolFolder(store), Date.now() - graceMillis]
  const packs = yield* folder.list()
  // Where release b2a8ea9 spooled.
  const stages = yield* keysUnder(store.bytes, `${store.folder}revlog-stage.`)
  const idle = [
    ...[...idleSince(packs, since)].map((name) => folder.keyOf(name)),
    ...stages.filter((key) => Number(/\.(\d+)-[^/]*$/.exec(key)?.[1]) <= since)
  ]
  return { idle, spared: packs.length + stages.length - idle.length }
})

export const removeSpools = Effect.fnUntraced(function* (
  store: Store,
  graceMillis: number
): Effect.fn.Return<{ removed: Array<string>; bytes: number; spared: number }, CommitError> {
  const { idle, spared } = yield* findSpools(store, graceMillis)
  let bytes = 0
  for (const key of idle) {
    const snapshot = yield* store.bytes.open(key)
    bytes += (yield* sizeIn(snapshot)) ?? 0
    yield* store.bytes.commit(snapshot, [Edit.remove(key)], { isGuarded: true })
  }
  return { removed: idle, bytes, spared }
})

/** The keys on which the disk store's own lock may be held. A listing misses those that a commit was about to create. */
const lockedKeys = Effect.fnUntraced(function* (
  store: Store,
  listed: ReadonlyArray<string>
): Effect.fn.Return<Array<string>, StoreError> {
  const keys = new Set([...listed, journalKey(store), backupListKey(store), store.owner.folder + bookmarksFile])
  const journal = yield* readJournal(store)
  for (const name of journal?.sizes.keys() ?? []) keys.add(keyOf(store, name))
  for (const backup of journal?.backups ?? []) keys.add(locatedKey(store, backup))
  return [...keys]
})

/** Breaks no lock unless `isForced`, but ends what holders that are known to be dead have left. */
export const breakLocks = Effect.fnUntraced(function* (
  store: Store,
  isForced: boolean
): Effect.fn.Return<Repaired, CommitError> {
  const repairs: Array<Repaired["repairs"][number]> = []
  const locks: Array<Repaired["locks"][number]> = []
  const note = (file: string, holder: string, isBroken: boolean): void =>
    void (isBroken ? repairs.push({ file, detail: `broke the lock of ${holder}` }) : locks.push({ file, holder }))

  for (const [{ lockHolder, breakLock }, key] of mercurialLocks(store)) {
    const holder = lockHolder && (yield* lockHolder(key))
    if (holder === undefined) continue
    if (isForced && breakLock) yield* breakLock(key)
    note(key, holder, isForced && breakLock !== undefined)
  }
  const { lockControl } = store.bytes
  const listed: Array<string> = []
  yield* listFolder(store, store.owner, (key) => listed.push(key))
  for (const key of lockControl ? yield* lockedKeys(store, listed) : []) {
    const lock = yield* lockControl!.find(key)
    const isFree = yield* lockControl!.free(key, isForced ? lock : undefined)
    if (lock) note(key, lock.holder, isFree)
  }
  return { repairs, locks }
})

export const findLeftovers = Effect.fnUntraced(function* (
  store: Store,
  locked: ReadonlyArray<string>
): Effect.fn.Return<Array<Leftover>, StoreError> {
  const found: Array<Leftover> = []
  const advice = 'if that process is gone, "revlog repair --break-lock" frees the repository'
  for (const [{ lockHolder }, file] of mercurialLocks(store).reverse()) {
    // Whoever holds the store's lock often holds the working copy's too.
    const holder = lockHolder && found.length === 0 ? yield* lockHolder(file) : undefined
    const detail = `${holder} holds Mercurial's lock, and what it is writing was not checked; ${advice}`
    if (holder !== undefined) found.push({ reason: "Lock", file, detail })
  }
  const { lockControl } = store.bytes
  for (const file of lockControl ? yield* lockedKeys(store, locked) : []) {
    const lock = yield* lockControl!.find(file)
    if (lock) found.push({ reason: "Lock", file, detail: `${lock.holder} holds its lock, ${lock.file}; ${advice}` })
  }
  const [file] = (yield* findSpools(store, -Infinity)).idle
  const detail = `a large write is under way, or was interrupted and has left this; ${advice}`
  return file === undefined ? found : [...found, { reason: "Spool", file, detail }]
})
