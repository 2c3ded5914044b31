/** Adds changesets as Mercurial does, under its journal: after a crash, `hg` writes nothing until that is undone. */
import { catchAll, fiberLocal, genWith, makeSemaphore } from "#effect"
import {
  type ByteStoreService,
  type CommitError,
  Conflict,
  Edit,
  OutcomeUnknown,
  type Snapshot,
  StoreFailure,
  type WriteError
} from "@revlog/core"
import * as Effect from "effect/Effect"
import { carryOut, type CarryOutError, isNewIn, type Job } from "../adding/carryOut.js"
import { changeMarks } from "../adding/changeMarks.js"
import { isDelivery } from "../adding/Delivery.js"
import { type Desk, revlogOn } from "../adding/Desk.js"
import { bookmarksFile, bookmarksHome } from "../marks/bookmarks.js"
import type { MarkChanges } from "../marks/MarkChanges.js"
import { phaseRootsFile } from "../marks/phases.js"
import { hasFncache } from "../store/fncache.js"
import { backupFilesKey, formatBackupFiles, formatJournal, journalKey, ownJournalMark } from "../store/journal.js"
import { changelogName, manifestName } from "../store/names.js"
import { readWhole, removeFile, writeFile } from "../store/plainFiles.js"
import { keyOf } from "../store/revlogs.js"
import type { Store } from "../store/Store.js"
import { withCommit } from "../store/wrapping.js"
import type { Binary } from "../texts/binary.js"
import { backupStart, dropBackups, endTransaction, homeOf, recover } from "./recover.js"

const current = fiberLocal<Transaction | undefined>("transaction", undefined)

/** The bytes to open a desk on, so that a transaction sees its commits. */
export const journalling = (bytes: ByteStoreService): ByteStoreService =>
  withCommit(bytes, (snapshot, edits, options) =>
    Effect.flatMap(current.get, (transaction) =>
      transaction ? transaction.commit(bytes, snapshot, edits) : bytes.commit(snapshot, edits, options)
    )
  )

const guarded = { isGuarded: true }

class Transaction {
  readonly sizes = new Map<Binary, number>([[ownJournalMark, 0]])
  readonly backups = new Map<Binary, Binary>()
  /** By key. */
  private readonly names = new Map<string, Binary>()
  private readonly turn = makeSemaphore(1)
  private journal: Snapshot | undefined

  constructor(private readonly desk: Desk) {}

  /** Notes the size of each file that the job adds to. */
  *begin(job: Job): Effect.fn.Return<void, WriteError> {
    const { store, files } = this.desk
    for (const { name } of job.revlogs) {
      this.names.set(keyOf(store, `${name}.i`), `${name}.i`)
      this.sizes.set(`${name}.d`, 0).set(`${name}.i`, 0)
      if (isNewIn(job, name)) continue
      const { log, keys } = yield* revlogOn(this.desk, name)
      for (const { file, size } of (yield* log.info()).files)
        this.sizes.set(name + (file === keys.key ? ".i" : ".d"), size)
    }
    for (const name of hasFncache(store) ? ["fncache", phaseRootsFile] : [phaseRootsFile]) {
      this.names.set(store.folder + name, name)
      this.sizes.set(name, (yield* files.recall(store.bytes, store.folder + name)).bytes?.length ?? 0)
    }
    // With it, `hg rollback` would cut off what we add.
    yield* removeFile(store.bytes, `${store.folder}undo`)
    yield* dropBackups(store)
    yield* this.save()
  }

  /** Durably, or `hg recover` could undo what has been acknowledged. */
  end(): Effect.Effect<void, CommitError> {
    const { store } = this.desk
    return Effect.flatMap(store.bytes.commit(this.journal!, [Edit.remove(journalKey(store))], guarded), () =>
      this.backups.size > 0 ? Effect.ignore(dropBackups(store)) : Effect.void
    )
  }

  commit<E>(bytes: ByteStoreService, snapshot: Snapshot, edits: ReadonlyArray<Edit<E>>) {
    const { key } = snapshot
    const name = this.names.get(key)!
    const isReplaced = edits.some(({ _tag }) => _tag !== "Append") && this.sizes.get(name)
    // Readers use all of the first two and the header of the third, so a crash must not leave half an append there.
    const isReadWhole =
      name === `${changelogName}.i` ||
      name === phaseRootsFile ||
      (name === `${manifestName}.i` && !this.sizes.get(name))
    const commit = bytes.commit(snapshot, edits, isReadWhole ? undefined : guarded)
    return catchAll(isReplaced ? Effect.andThen(this.backUp(name, snapshot), commit) : commit, (cause) =>
      Effect.fail(this.final(key, cause))
    )
  }

  /** Nothing may be tried again, since the sizes would be wrong. */
  private final<E>(key: string, cause: CommitError | E): CommitError | E {
    if (cause instanceof OutcomeUnknown)
      return new StoreFailure({
        key,
        reason: "Io",
        detail: "The disk failed to confirm a write, so the commit was undone.",
        cause
      })
    if (!(cause instanceof Conflict)) return cause
    const name = this.names.get(key)!
    for (const file of [name, name.replace(/\.i$/, ".d")]) this.sizes.delete(file)
    const detail = "Another program wrote to it without the repository's lock, so the commit was undone. Try again."
    return new StoreFailure({ key, reason: "Refused", detail, cause })
  }

  /** Before the changelog, so that the transaction has landed whole once that has grown. */
  changeMarks({ droppedRoots, bookmarks }: MarkChanges): Effect.Effect<void, CommitError> {
    return genWith(this, function* () {
      const { store } = this.desk
      yield* changeMarks(store, { droppedRoots, bookmarks: [] })
      if (bookmarks.length === 0) return
      const home = yield* bookmarksHome(store)
      yield* this.backUp(bookmarksFile, yield* home.bytes.open(home.folder + bookmarksFile))
      yield* current.within(changeMarks(store, { droppedRoots: [], bookmarks }), () => undefined)
    })
  }

  /** For a file that is to be replaced, as an index is by a split: no cut can undo that. */
  private backUp(name: Binary, snapshot: Snapshot): Effect.Effect<void, CommitError> {
    const { store } = this.desk
    const work = genWith(this, function* () {
      const [backup, { bytes }] = [backupStart + this.backups.size, yield* readWhole(snapshot)]
      const home = yield* homeOf(store, name)
      // The transaction may have appended to it already.
      yield* writeFile(home.bytes, home.folder + backup, bytes?.subarray(0, this.sizes.get(name)))
      this.backups.set(name, bytes ? backup : "")
      const outside = (yield* bookmarksHome(store)) === store ? undefined : bookmarksFile
      yield* writeFile(store.bytes, backupFilesKey(store), formatBackupFiles(this.backups, outside))
      // Mercurial gives up on a file that is shorter than its journal says.
      if (this.sizes.delete(name)) yield* this.save()
    })
    return this.turn.withPermits(1)(current.within(work, () => undefined))
  }

  private save(): Effect.Effect<void, CommitError> {
    const { store, files } = this.desk
    const key = journalKey(store)
    return (
      this.journal ? Effect.succeed(this.journal) : Effect.map(files.recall(store.bytes, key), (it) => it.snapshot)
    ).pipe(
      Effect.flatMap((old) => store.bytes.commit(old, [Edit.replace(key, formatJournal(this.sizes))], guarded)),
      Effect.map((snapshot) => void (this.journal = snapshot))
    )
  }
}

const inDoubt = (store: Store, cause: { readonly message: string }): OutcomeUnknown => {
  const detail = `its journal could not be ended, and the next writer will do that (${cause.message.replace(/\.$/, "")})`
  return new OutcomeUnknown({ key: journalKey(store), detail, cause })
}

const unmoved = (store: Store, cause: CommitError): OutcomeUnknown =>
  new OutcomeUnknown({ key: store.home.folder + bookmarksFile, detail: "all but the bookmarks is stored", cause })

/** The caller holds the locks, and has refreshed the desk under them. */
export const transact = (desk: Desk, job: Job): Effect.Effect<void, CarryOutError> =>
  Effect.suspend(() => {
    const { store } = desk
    const transaction = new Transaction(desk)
    const marks = isDelivery(job) ? job.marks : undefined
    // Whichever of the repositories that share a store recovers it would put the bookmarks back as its own.
    const later = marks && store.home !== store.owner ? { ...marks, droppedRoots: [] } : undefined
    const changeMarksNow = marks && transaction.changeMarks(later ? { ...marks, bookmarks: [] } : marks)
    const add = current
      .within(carryOut(desk, job, { beforeChangelog: changeMarksNow }), () => transaction)
      .pipe(
        Effect.matchEffect({
          onSuccess: () => Effect.mapError(transaction.end(), (cause) => inDoubt(store, cause)),
          onFailure: (error) =>
            Effect.flatMap(
              Effect.mapError(endTransaction(store, transaction), () => inDoubt(store, error)),
              (hasLanded) => (hasLanded ? Effect.void : Effect.fail(error))
            )
        })
      )
    // Nothing has been added yet, and a journal that is there may be someone else's.
    const begin = Effect.tapError(
      Effect.gen(() => transaction.begin(job)),
      () => Effect.ignore(recover(store))
    )
    const whole = Effect.flatMap(begin, () => add)
    return later
      ? Effect.andThen(
          whole,
          Effect.mapError(changeMarks(store, later), (cause) => unmoved(store, cause))
        )
      : whole
  })
