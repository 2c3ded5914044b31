/** The store through which one revlog of a repository is written by hand. Each commit is a transaction. */
import { unwrapStream } from "#effect"
import {
  ByteStore,
  type ByteStoreService,
  type CommitError,
  type CommitOptions,
  Conflict,
  type Edit,
  type Snapshot,
  StoreFailure
} from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { isFilelog } from "../format/names.js"
import { belongsInFncache, readFncache, requireWellFormed, updateFncache } from "../layout/fncache.js"
import { withStore } from "../layout/RepositoryLayout.js"
import type { RevlogKeys } from "../layout/revlogs.js"
import { inTransaction, type Transaction, type VolumeLayout } from "../volume/Volume.js"
import { eraseOtherCopies } from "./otherCopies.js"

/** A handle's `refresh` must reach the store, whatever the repository's own handle has seen. */
const withRefresh = ({ store, volume }: VolumeLayout, commit: ByteStoreService["commit"]): ByteStoreService =>
  ByteStore.wrap(store, {
    open: (key, options) => Effect.flatMap(volume.refresh, () => store.open(key, options)),
    list: (prefix) => unwrapStream(Effect.map(volume.refresh, () => store.list(prefix))),
    commit
  })

const commitToRevlog = Effect.fnUntraced(function* <E>(
  layout: VolumeLayout,
  keys: RevlogKeys,
  snapshot: Snapshot,
  edits: ReadonlyArray<Edit<E>>,
  options: CommitOptions | undefined
): Effect.fn.Return<Snapshot, CommitError | E, Scope.Scope> {
  const { key } = snapshot
  const erases = options?.erase && key === keys.key
  if (erases && !isFilelog(keys.name))
    return yield* new StoreFailure({ key, reason: "Refused", detail: "Only the revisions of files can be censored." })

  // A stream of bytes can be run only once, and a transaction may be run again.
  const spool = yield* layout.volume.spool
  yield* spool.store.commit(snapshot, edits, options)
  const isListed = key === keys.key && belongsInFncache(keys.name)
  const files = [...(isListed ? spool.changes.get(key)!.files : [])].filter(
    ([file]) => keys.endingOf(file) !== undefined
  )
  const namesOf = (exists: boolean) =>
    files.flatMap(([file, change]) => ((change !== undefined) === exists ? [keys.name + keys.endingOf(file)!] : []))

  const body = Effect.fnUntraced(function* (transaction: Transaction) {
    const current = inTransaction(layout, transaction)
    if ((yield* current.store.open(key)).version !== snapshot.version) return yield* new Conflict({ key })
    const listed = isListed ? (yield* requireWellFormed(current, yield* readFncache(current))).files : new Set()
    if (erases) yield* eraseOtherCopies(current, withStore(current, spool.store), keys)

    // Files are listed before they exist and unlisted after they are gone: a spare line is harmless, a missing one is not.
    const [present, removed] = [namesOf(true), namesOf(false)]
    if (!present.every((name) => listed.has(name))) yield* updateFncache(current, (names) => [...names, ...present])
    const committed = yield* transaction.adopt(key)
    if (!committed) return yield* new Conflict({ key })
    if (removed.some((name) => listed.has(name)))
      yield* Effect.ignore(updateFncache(current, (names) => [...names].filter((name) => !removed.includes(name))))
    return committed
  })
  return yield* layout.volume.transaction(body, { kind: "Single", spool })
}, Effect.scoped)

export const revlogStore = (layout: VolumeLayout, keys: RevlogKeys): ByteStoreService =>
  withRefresh(layout, (snapshot, edits, options) => commitToRevlog(layout, keys, snapshot, edits, options))

export const readOnlyStore = (layout: VolumeLayout, detail: string): ByteStoreService =>
  withRefresh(layout, ({ key }) => Effect.fail(new StoreFailure({ key, reason: "Refused", detail })))
