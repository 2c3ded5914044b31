/** What Mercurial expects of anyone who writes to its store. */
import { fiberLocal, provideScope } from "#effect"
import {
  type ByteStoreService,
  type CommitError,
  type CommitOptions,
  Conflict,
  type Edit,
  type Snapshot,
  StoreFailure,
  type UnderLock
} from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import { intentKey, type Stored } from "../intent/Intent.js"
import { clearIntent, type SettleError } from "../intent/settle.js"
import { hasLocks, holdLocks, lockBookmarks } from "../journal/locks.js"
import { abandonedJournal, recover } from "../journal/recover.js"
import { belongsInFncache, readFncache, requireWellFormed, updateFncache } from "../store/fncache.js"
import { isFilelog } from "../store/names.js"
import { removeFile } from "../store/plainFiles.js"
import type { RevlogKeys } from "../store/revlogs.js"
import type { Store } from "../store/Store.js"
import { withCommit } from "../store/wrapping.js"
import { dropStaleCaches } from "./caches.js"
import { eraseOtherCopies } from "./otherCopies.js"

/** A store whose lock is held, and in which no commit of changesets is under way. */
export interface Locked extends Store {
  readonly intent: Stored
}

/** A `ByteStore` cannot fail with the errors of a repository. */
const asCommitError = (store: Store, cause: SettleError): CommitError =>
  cause._tag === "StoreFailure" || cause._tag === "LockTimeout"
    ? cause
    : new StoreFailure({
        key: intentKey(store),
        reason: "Refused",
        detail: `Nothing was written, since the last commit could not be ended. ${cause.message}`,
        cause
      })

/**
 * Holds the store's lock until the scope closes, refuses while Mercurial's journal exists, and clears the intent. Gives
 * the store to write through, which first drops what a commit would make wrong: stale caches, and `undo`, with which
 * `hg rollback` would cut off what we add.
 */
export const lockStore: (store: Store) => Effect.Effect<Locked, CommitError, Scope.Scope> = Effect.fnUntraced(
  function* (store: Store) {
    const { bytes, folder, lock } = store
    yield* holdLocks(store)
    const ended = Effect.gen(function* () {
      if (hasLocks(store) && (yield* recover(store)) && lock) return yield* abandonedJournal(store)
      return yield* clearIntent(store)
    })
    const intent = yield* Effect.mapError(ended, (cause) => asCommitError(store, cause))
    const dropUndo = lock ? yield* Effect.cached(removeFile(bytes, `${folder}undo`)) : Effect.void
    const commit: ByteStoreService["commit"] = (snapshot, edits, options) =>
      dropUndo.pipe(
        Effect.andThen(dropStaleCaches(store, snapshot.key, edits)),
        Effect.andThen(bytes.commit(snapshot, edits, options))
      )
    return { ...store, intent, bytes: withCommit(bytes, commit) }
  }
)

export const lockWithBookmarks = (store: Store): Effect.Effect<Locked, CommitError, Scope.Scope> =>
  Effect.andThen(lockBookmarks(store), lockStore(store))

const commitToRevlog = Effect.fnUntraced(function* <E>(
  store: Store,
  keys: RevlogKeys,
  snapshot: Snapshot,
  edits: ReadonlyArray<Edit<E>>,
  options: CommitOptions | undefined
) {
  const listed = belongsInFncache(keys.name)
    ? (yield* requireWellFormed(store, yield* readFncache(store))).files
    : undefined
  // First, since after the commit nothing says which blob it was.
  if (options?.censors !== undefined) {
    if (!isFilelog(keys.name))
      return yield* new StoreFailure({
        key: keys.key,
        reason: "Refused",
        detail: "Only the revisions of files can be censored."
      })
    if ((yield* store.bytes.open(keys.key)).version !== snapshot.version) return yield* new Conflict({ key: keys.key })
    yield* eraseOtherCopies(store, keys, options.censors)
  }
  const commit = Effect.suspend(() => store.bytes.commit(snapshot, edits, options))
  if (!listed) return yield* commit

  // Files are listed before they exist and unlisted after they are gone: a spare line is harmless, a missing one is not.
  const files = [...new Set(edits.map(({ file }) => file))].filter((file) => keys.endingOf(file) !== undefined)
  const nameOf = (file: string): string => keys.name + keys.endingOf(file)!
  const unlistMissing = Effect.gen(function* () {
    const now = yield* store.bytes.open(keys.key)
    const missing = (yield* Effect.filter(files, (file) => Effect.map(now.size(file), Option.isNone))).map(nameOf)
    if (missing.length > 0) yield* updateFncache(store, (names) => [...names].filter((name) => !missing.includes(name)))
  })
  if (!files.every((file) => listed.has(nameOf(file))))
    yield* updateFncache(store, (names) => [...names, ...files.map(nameOf)])
  return yield* Effect.ensuring(commit, Effect.ignore(unlistMissing))
})

/** Holds Mercurial's lock until a commit or the end of the reservation takes it out, and releases it. */
type Reservation = Array<{ readonly locked: Store; readonly release: Effect.Effect<void> }>

/** The store's bytes, with all of the etiquette round each commit. `keys` is the revlog to be written. */
export const withEtiquette = (store: Store, keys: RevlogKeys): ByteStoreService => {
  const reserved = fiberLocal<Reservation | undefined>("storeLock", undefined)
  const whileLocked = <A, E>(use: (locked: Store) => Effect.Effect<A, E>): Effect.Effect<A, E | CommitError> =>
    Effect.acquireUseRelease(
      Effect.map(reserved.get, (reservation) => reservation?.pop()),
      (held) => (held ? use(held.locked) : Effect.scoped(Effect.flatMap(lockStore(store), use))),
      (held) => held?.release ?? Effect.void
    )
  // Every rival takes the repository's locks first, so those are the ones to reserve.
  const reserve = Effect.uninterruptibleMask((restore) =>
    Effect.gen(function* () {
      const scope = yield* Scope.make()
      const release = Scope.close(scope, Exit.void)
      const locked = yield* Effect.onError(restore(provideScope(lockStore(store), scope)), () => release)
      const reservation: Reservation = [{ locked, release }]
      yield* Effect.addFinalizer(() => reservation.pop()?.release ?? Effect.void)
      const lend: UnderLock = (work) => reserved.within(work, () => reservation)
      return lend
    })
  )
  const bytes = withCommit(store.bytes, (snapshot, edits, options) =>
    whileLocked((locked) =>
      snapshot.key === keys.key
        ? commitToRevlog(locked, keys, snapshot, edits, options)
        : locked.bytes.commit(snapshot, edits, options)
    )
  )
  const { lockControl: locks } = bytes
  if (!locks) return bytes
  return {
    ...bytes,
    lockControl: {
      find: (key) => locks.find(key),
      free: (key, lock) => locks.free(key, lock),
      reserve: () => reserve
    }
  }
}

/** The store's bytes, for reading only. */
export const refusingWrites = (store: Store, detail: string): ByteStoreService =>
  withCommit(store.bytes, ({ key }) => Effect.fail(new StoreFailure({ key, reason: "Refused", detail })))
