/** What a killed writer leaves on a disk, besides its journal: locks and spools. */
import { type CommitError, Edit, type StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Repaired } from "../../api.js"
import { bookmarksFile } from "../../format/bookmarks.js"
import { listFolder } from "../../layout/listing.js"
import type { HgDirectory, RepositoryLayout } from "../../layout/RepositoryLayout.js"
import { keyOf } from "../../layout/revlogs.js"
import { keysUnder, sizeIn } from "../../store/plainFiles.js"
import { PackFolder } from "../packs/PackFolder.js"
import { idleSince } from "../packs/packNames.js"
import type { Leftover } from "../Volume.js"
import { backupListKey, journalKey, locatedKey, readJournal } from "./journalFile.js"

export const abandonedAfterMillis = 24 * 3600 * 1000

/** Spools lie outside the store, since Mercurial's clones copy whatever they find there. */
export const spoolFolder = ({ store, owner }: RepositoryLayout): PackFolder =>
  new PackFolder(store, `${owner.folder}revlog-spool/`)

const mercurialLocks = (layout: RepositoryLayout): Array<readonly [HgDirectory, key: string]> => [
  ...[...new Set([layout.home, layout.owner])].map((home) => [home, `${home.folder}wlock`] as const),
  [layout, `${layout.folder}lock`]
]

/** The spooled files of uploads that have been idle for `graceMillis`, and how many others there are. */
const findSpools = Effect.fnUntraced(function* (layout: RepositoryLayout, graceMillis: number) {
  const [folder, since] = [spoolFolder(layout), Date.now() - graceMillis]
  const packs = yield* folder.list()
  // Where release b2a8ea9 spooled.
  const stages = yield* keysUnder(layout.store, `${layout.folder}revlog-stage.`)
  const idle = [
    ...[...idleSince(packs, since)].map((name) => folder.keyOf(name)),
    ...stages.filter((key) => Number(/\.(\d+)-[^/]*$/.exec(key)?.[1]) <= since)
  ]
  return { idle, spared: packs.length + stages.length - idle.length }
})

export const removeSpools = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  graceMillis: number
): Effect.fn.Return<{ removed: Array<string>; bytes: number; spared: number }, CommitError> {
  const { idle, spared } = yield* findSpools(layout, graceMillis)
  let bytes = 0
  for (const key of idle) {
    const snapshot = yield* layout.store.open(key)
    bytes += (yield* sizeIn(snapshot)) ?? 0
    yield* layout.store.commit(snapshot, [Edit.remove(key)], { unjournaled: true })
  }
  return { removed: idle, bytes, spared }
})

/** The keys on which the disk store's own lock may be held. A listing misses those that a commit was about to create. */
const lockedKeys = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  listed: ReadonlyArray<string>
): Effect.fn.Return<Array<string>, StoreError> {
  const keys = new Set([...listed, journalKey(layout), backupListKey(layout), layout.owner.folder + bookmarksFile])
  const journal = yield* readJournal(layout)
  for (const name of journal?.sizes.keys() ?? []) keys.add(keyOf(layout, name))
  for (const backup of journal?.backups ?? []) keys.add(locatedKey(layout, backup))
  return [...keys]
})

/** Recovers after holders that are known to be dead. It breaks other locks only with `isForced`. */
export const breakLocks = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  isForced: boolean
): Effect.fn.Return<Repaired, CommitError> {
  const repairs: Array<Repaired["repairs"][number]> = []
  const locks: Array<Repaired["locks"][number]> = []
  const note = (file: string, holder: string, isBroken: boolean): void =>
    void (isBroken ? repairs.push({ file, detail: `broke the lock of ${holder}` }) : locks.push({ file, holder }))

  for (const [{ lockHolder, breakLock }, key] of mercurialLocks(layout)) {
    const holder = lockHolder && (yield* lockHolder(key))
    if (holder === undefined) continue
    if (isForced && breakLock) yield* breakLock(key)
    note(key, holder, isForced && breakLock !== undefined)
  }
  const { lockControl } = layout.store
  const listed: Array<string> = []
  yield* listFolder(layout, layout.owner, (key) => listed.push(key))
  for (const key of lockControl ? yield* lockedKeys(layout, listed) : []) {
    const lock = yield* lockControl!.find(key)
    const isFree = yield* lockControl!.free(key, isForced ? lock : undefined)
    if (lock) note(key, lock.holder, isFree)
  }
  return { repairs, locks }
})

export const findLeftovers = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  locked: ReadonlyArray<string>
): Effect.fn.Return<Array<Leftover>, StoreError> {
  const found: Array<Leftover> = []
  const advice = 'if that process is gone, "revlog repair --break-lock" frees the repository'
  for (const [{ lockHolder }, file] of mercurialLocks(layout).reverse()) {
    // Whoever holds the store's lock often holds the working copy's too.
    const holder = lockHolder && found.length === 0 ? yield* lockHolder(file) : undefined
    const detail = `${holder} holds Mercurial's lock, and what it is writing was not checked; ${advice}`
    if (holder !== undefined) found.push({ reason: "Lock", file, detail })
  }
  const { lockControl } = layout.store
  for (const file of lockControl ? yield* lockedKeys(layout, locked) : []) {
    const lock = yield* lockControl!.find(file)
    if (lock) found.push({ reason: "Lock", file, detail: `${lock.holder} holds its lock, ${lock.file}; ${advice}` })
  }
  const [file] = (yield* findSpools(layout, -Infinity)).idle
  const detail = `a large write is under way, or was interrupted and has left this; ${advice}`
  return file === undefined ? found : [...found, { reason: "Spool", file, detail }]
})
