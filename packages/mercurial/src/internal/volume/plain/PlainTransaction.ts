import { catchAll, genWith, makeSemaphore } from "#effect"
import {
  type CommitError,
  type CommitOptions,
  Conflict,
  Edit,
  OutcomeUnknown,
  type Snapshot,
  type StoreError,
  StoreFailure
} from "@revlog/core"
import { once } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { bookmarksFile } from "../../format/bookmarks.js"
import type { ByteString } from "../../format/ByteString.js"
import { markersFile } from "../../format/markers.js"
import { changelogName, manifestName } from "../../format/names.js"
import { phaseRootsFile } from "../../format/phases.js"
import type { HgDirectory, RepositoryLayout } from "../../layout/RepositoryLayout.js"
import { editBytesOf, removeFile, sizeIn } from "../../store/plainFiles.js"
import { contentsOf } from "../contents.js"
import type { Patch } from "../packs/Content.js"
import { sizeOf } from "../packs/Spool.js"
import type { TransactionOptions } from "../Volume.js"
import { dropStaleCaches } from "./caches.js"
import { journalKey } from "./journalFile.js"
import { JournalWriter } from "./JournalWriter.js"
import { dropBackups, endTransaction, unjournaled } from "./recover.js"

const maxWrites = 2 ** 20
/** Each write of more spooled bytes than this holds some MiB in memory, so only a few run at once. */
const [largeWrite, maxLargeWrites] = [2 ** 20, 2]

/** One transaction on Mercurial's own files. It writes through at once, and its journal undoes that if it fails. */
export class PlainTransaction {
  erases = false

  private readonly journal: JournalWriter | undefined
  /**
   * Each commit holds a permit, and a rollback takes them all. On Effect 3, a `forEach` with limited concurrency can fail while
   * one of its interrupted fibers is still writing.
   */
  private readonly writing = makeSemaphore(maxWrites)
  private readonly largeWrites = makeSemaphore(maxLargeWrites)
  private readonly deferred: Array<Effect.Effect<unknown, CommitError>> = []
  /** Removes `undo`, with which `hg rollback` would cut off this transaction's revisions too. */
  private readonly dropUndo: Effect.Effect<void, CommitError>

  constructor(
    private readonly layout: RepositoryLayout,
    private readonly options: TransactionOptions
  ) {
    this.dropUndo = once(removeFile(layout.store, `${layout.folder}undo`))
    const { kind = "Append" } = options
    this.journal = kind === "Single" ? undefined : new JournalWriter(layout, kind === "Append" ? "Commit" : "Copy")
  }

  prepare(names: ReadonlyArray<ByteString>): Effect.Effect<void, CommitError> {
    return this.journal && names.length > 0 ? this.journal.prepare(names) : Effect.void
  }

  commit<E>(
    snapshot: Snapshot,
    edits: ReadonlyArray<Edit<E>>,
    options?: CommitOptions
  ): Effect.Effect<Snapshot, CommitError | E> {
    return genWith(this, function* () {
      const [{ layout, journal }, { key }] = [this, snapshot]
      const { folder } = layout.owner
      this.erases ||= options?.erase === true
      if (!key.startsWith(folder) || !contentsOf(folder).holds(key.slice(folder.length)))
        return yield* layout.store.commit(snapshot, edits, options)
      // Whichever of the repositories that share a store recovers it would put such a file back as its own.
      if (layout.home !== layout.owner && !key.startsWith(layout.folder))
        return yield* this.defer(layout.owner, snapshot, edits)

      yield* this.dropUndo
      yield* dropStaleCaches(layout, key, edits)
      if (!journal) return yield* commitTo(layout, snapshot, edits, options)

      yield* journal.protect(snapshot, edits)
      const mayTear = edits.every(({ _tag }) => _tag === "Append") && !this.isReadWhole(key, journal)
      return yield* catchAll(
        commitTo(layout, snapshot, edits, mayTear ? { ...options, ...unjournaled } : options),
        (cause) => {
          if (cause instanceof Conflict) journal.forget(edits)
          return Effect.fail(withoutRetry(key, cause))
        }
      )
    }).pipe(this.writing.withPermits(1))
  }

  /** Defers a commit until the transaction has landed, and returns the old snapshot. */
  defer<E>(home: HgDirectory, snapshot: Snapshot, edits: ReadonlyArray<Edit<E>>): Effect.Effect<Snapshot> {
    this.deferred.push(commitTo(home, snapshot, edits as ReadonlyArray<Edit>))
    return Effect.succeed(snapshot)
  }

  adopt(key: string, patches: ReadonlyArray<Patch>): Effect.Effect<Snapshot | undefined, CommitError> {
    return genWith(this, function* () {
      const spool = this.options.spool!
      const [change, now] = [spool.patched(key, patches), yield* this.layout.store.open(key)]
      if (now.version !== change.base.version) return undefined
      const source = yield* spool.snapshotOf(key, change)!
      const edits: Array<Edit<StoreError>> = []
      for (const [name, file] of change.files) {
        const added = file && (yield* editBytesOf(source, name, { start: file.kept, end: sizeOf(file) }))
        if (file && !file.isCut && ((yield* sizeIn(now, name)) ?? 0) !== file.kept) return undefined
        if (!file || !added) edits.push(Edit.remove(name))
        else if (file.isCut && file.kept === 0) edits.push(Edit.replace(name, added))
        else {
          if (file.isCut) edits.push(Edit.truncate(name, file.kept))
          if (!file.isCut || sizeOf(file) > file.kept) edits.push(Edit.append(name, added))
        }
      }
      const commit = this.commit(now, edits, change.options)
      const isLarge = [...change.files.values()].some((file) => file && sizeOf(file) - file.kept > largeWrite)
      return yield* isLarge ? this.largeWrites.withPermits(1)(commit) : commit
    })
  }

  end(): Effect.Effect<void, CommitError> {
    return genWith(this, function* () {
      const { layout, journal } = this
      if (journal?.isBegun) yield* Effect.mapError(journal.end(), (cause) => outcomeUnknown(layout, cause))
      // The next writer drops what is left, unless it holds a text that must go now.
      if (journal?.backups.length) yield* this.erases ? dropBackups(layout) : Effect.ignore(dropBackups(layout))
      const unfinished = (cause: CommitError) =>
        journal?.isBegun
          ? new OutcomeUnknown({
              key: layout.home.folder + bookmarksFile,
              detail: "all but this file is stored",
              cause
            })
          : cause
      yield* Effect.mapError(Effect.all(this.deferred, { discard: true }), unfinished)
    })
  }

  /** Fails unless nothing of the transaction stays. */
  rollBack(cause: unknown): Effect.Effect<void, OutcomeUnknown> {
    const { layout, journal } = this
    if (!journal?.isBegun) return Effect.void
    return Effect.matchEffect(this.writing.withPermits(maxWrites)(endTransaction(layout, journal)), {
      onFailure: (failure) => Effect.fail(outcomeUnknown(layout, failure)),
      onSuccess: (hasLanded) =>
        hasLanded
          ? Effect.fail(new OutcomeUnknown({ key: journalKey(layout), detail: "the disk failed to confirm it", cause }))
          : Effect.void
    })
  }

  /** Readers use all of the first three files and the header of the last, so a crash must not leave half an append there. */
  private isReadWhole(key: string, { sizes }: JournalWriter): boolean {
    const name = key.slice(this.layout.folder.length)
    return (
      [`${changelogName}.i`, phaseRootsFile, markersFile].includes(name) ||
      (name === `${manifestName}.i` && !sizes.get(name))
    )
  }
}

const isWatched = (key: string): boolean => [bookmarksFile, phaseRootsFile].some((name) => key.endsWith(`/${name}`))

/** A running `hg serve` knows these files by their sizes and the seconds of their times. */
const commitTo = <E>(
  { store, replacing }: HgDirectory,
  snapshot: Snapshot,
  edits: ReadonlyArray<Edit<E>>,
  options?: CommitOptions
): Effect.Effect<Snapshot, CommitError | E> => {
  const commit = store.commit(snapshot, edits, options)
  const isReplaced = replacing && isWatched(snapshot.key) && edits[0]!._tag !== "Append"
  return isReplaced ? Effect.scoped(Effect.andThen(replacing(snapshot.key), commit)) : commit
}

/** Nothing may be tried again within the transaction, since the sizes in its journal would be wrong. */
const withoutRetry = <E>(key: string, cause: CommitError | E): CommitError | E => {
  if (cause instanceof OutcomeUnknown)
    return new StoreFailure({
      key,
      reason: "Io",
      detail: "The disk failed to confirm a write, so the commit was undone.",
      cause
    })
  if (!(cause instanceof Conflict)) return cause
  const detail = "Another program wrote to it without the repository's lock, so the commit was undone. Try again."
  return new StoreFailure({ key, reason: "Refused", detail, cause })
}

const outcomeUnknown = (layout: RepositoryLayout, cause: { readonly message: string }): OutcomeUnknown => {
  const detail = `its journal could not be ended, and the next writer will do that (${cause.message.replace(/\.$/, "")})`
  return new OutcomeUnknown({ key: journalKey(layout), detail, cause })
}
