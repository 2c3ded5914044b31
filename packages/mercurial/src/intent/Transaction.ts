/** Mercurial's journal round an intent, so that after a crash `hg` writes nothing until `hg recover` has undone it. */
import { catchAll, genWith, makeSemaphore } from "#effect"
import { type CommitError, type Entry, StoreFailure, type WriteError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { phaseRootsFile } from "../marks/phases.js"
import { hasFncache } from "../store/fncache.js"
import { backupFilesKey, formatBackupFiles, formatJournal, journalKey, parseJournal } from "../store/journal.js"
import { inWorkers } from "../store/looping.js"
import { openFile, type PlainFile, readFile, removeFile, saveFile, writeFile } from "../store/plainFiles.js"
import { keyOf, type Opened } from "../store/revlogs.js"
import type { Store } from "../store/Store.js"
import type { Binary } from "../texts/binary.js"
import { type Desk, revlogOn, revlogsAtOnce } from "./Desk.js"
import { type Intent, intentFile } from "./Intent.js"

/** An inline revlog is split when its chunks reach this size. */
const splitSize = 2 ** 17
const entrySize = 64
const backupStart = "journal.backup.revlog-"

/** The names in a journal that one of ours has left. One of Mercurial's is refused. */
export const readOwnJournal = (store: Store): Effect.Effect<ReadonlyArray<Binary> | undefined, CommitError> =>
  Effect.flatMap(readFile(store.bytes, journalKey(store)), (bytes) => {
    const sizes = bytes && parseJournal(bytes, undefined).sizes
    if (!sizes || sizes.has(intentFile)) return Effect.succeed(sizes && [...sizes.keys()])
    const detail = `Mercurial left a transaction unfinished in ${store.repository}, so nothing was written. Run "hg recover" there.`
    return Effect.fail(new StoreFailure({ key: journalKey(store), reason: "Refused", detail }))
  })

/** Ends the commits to single keys that the writer of a journal may have died in. */
export const freeKeys = (store: Store, names: ReadonlyArray<Binary>): Effect.Effect<void, CommitError> => {
  const { lockControl } = store.bytes
  if (!lockControl) return Effect.void
  const keys = names.map((name) => keyOf(store, name.replace(/\.d$/, ".i")))
  return inWorkers([...new Set(keys)], revlogsAtOnce, (key) => Effect.asVoid(lockControl.free(key)))
}

/** With a later journal, `hg recover` would put them back. */
export const dropBackups: (store: Store) => Effect.Effect<void, CommitError> = Effect.fnUntraced(function* (
  store: Store
) {
  const list = yield* openFile(store.bytes, backupFilesKey(store))
  for (const backup of parseJournal(new Uint8Array(), list.bytes).backups.values())
    if (backup.startsWith(backupStart)) yield* removeFile(store.bytes, keyOf(store, backup))
  yield* saveFile(store.bytes, list, undefined)
})

export class Transaction {
  /** The intent is listed as new, so `hg recover` removes it. That line also tells our journals from Mercurial's. */
  private readonly sizes = new Map<Binary, number>([[intentFile, 0]])
  private readonly backups = new Map<Binary, Binary>()
  private readonly turn = makeSemaphore(1)
  private journal: PlainFile | undefined

  constructor(private readonly desk: Desk) {}

  /** Notes the size of each file that the intent adds to. */
  begin(intent: Intent): Effect.Effect<void, WriteError> {
    return genWith(this, function* () {
      const { store, files } = this.desk
      for (const { name } of intent.revlogs) {
        const { log, keys } = yield* revlogOn(this.desk, name)
        this.sizes.set(`${name}.d`, 0).set(`${name}.i`, 0)
        for (const { file, size } of (yield* log.info()).files)
          this.sizes.set(name + (file === keys.key ? ".i" : ".d"), size)
      }
      for (const name of hasFncache(store) ? ["fncache", phaseRootsFile] : [phaseRootsFile])
        this.sizes.set(name, (yield* files.recall(store.bytes, store.folder + name)).bytes?.length ?? 0)
      yield* dropBackups(store)
      yield* this.save()
    })
  }

  /** A split replaces the index, which no cut can undo. */
  readonly beforeCommit = ({ log, keys }: Opened, last: Entry): Effect.Effect<void, WriteError> =>
    genWith(this, function* () {
      const { store } = this.desk
      const [index, end] = [`${keys.name}.i`, last.offset + last.chunkLength]
      const isTooLong = end + (last.rev + 1) * entrySize >= (store.limits.maxIndexSize ?? Infinity)
      if (!(end >= splitSize || isTooLong) || !this.sizes.get(index) || !(yield* log.info()).inline) return
      const bytes = yield* readFile(store.bytes, keys.key)
      yield* this.turn.withPermits(1)(
        genWith(this, function* () {
          const backup = backupStart + this.backups.size
          yield* writeFile(store.bytes, keyOf(store, backup), bytes)
          yield* writeFile(store.bytes, backupFilesKey(store), formatBackupFiles(this.backups.set(index, backup)))
          // Mercurial gives up on a file that is shorter than its journal says. `freeKeys` goes by the data file.
          this.sizes.delete(index)
          yield* this.save()
        })
      )
    })

  /** Durably, or `hg recover` could undo what has been acknowledged. */
  end(): Effect.Effect<void, CommitError> {
    return genWith(this, function* () {
      const { store } = this.desk
      const remove = removeFile(store.bytes, journalKey(store))
      yield* this.journal ? catchAll(saveFile(store.bytes, this.journal, undefined), () => remove) : remove
      if (this.backups.size > 0) yield* Effect.ignore(dropBackups(store))
    })
  }

  private save(): Effect.Effect<void, CommitError> {
    return genWith(this, function* () {
      const { store } = this.desk
      const old = this.journal ?? (yield* openFile(store.bytes, journalKey(store)))
      this.journal = yield* saveFile(store.bytes, old, formatJournal(this.sizes))
    })
  }
}
