/** Removes a packed volume. A mark in place of its log ends it in one step, and anyone who finds the mark can finish. */
import { runCollect } from "#effect"
import { type ByteStoreService, type CommitError, Edit, type ListedKey } from "@revlog/core"
import * as Effect from "effect/Effect"
import { areSame } from "../../format/ByteString.js"
import { keysUnder, openFile } from "../../store/plainFiles.js"
import { retryLost } from "../../store/retries.js"
import { Contention } from "./Contention.js"
import { Lease } from "./Lease.js"
import { Log } from "./Log.js"
import { logKeyIn, waitingKeyIn } from "./PackedVolume.js"
import { removalMark } from "./State.js"

const deletionsAtOnce = 16

/** Deletes all other keys under `folder`, and then the mark. It does nothing if there is no mark. */
export const finishRemoval = Effect.fnUntraced(function* (
  store: ByteStoreService,
  folder: string
): Effect.fn.Return<void, CommitError> {
  const logKey = logKeyIn(folder)
  const before = yield* openFile(store, logKey)
  if (!areSame(before.bytes, removalMark)) return
  const listed = yield* runCollect(store.list(folder))
  // With the same mark on both sides of the listing, none of its keys belongs to a new volume.
  if ((yield* store.open(logKey)).version !== before.snapshot.version) return
  const remove = ({ key, version }: ListedKey, immutable: boolean) =>
    Effect.flatMap(store.open(key), (snapshot) =>
      snapshot.version === version
        ? Effect.asVoid(store.commit(snapshot, [Edit.remove(key)], { erase: true, immutable }))
        : Effect.void
    ).pipe(retryLost)
  // A new volume writes these names again, so their removal must be conditional.
  const isReused = (key: string): boolean => !/\/(packs|objects|largefiles)\//.test(key.slice(folder.length - 1))
  yield* Effect.forEach(
    listed.filter(({ key }) => key !== logKey),
    (it) => remove(it, !isReused(it.key)),
    { concurrency: deletionsAtOnce, discard: true }
  )
  yield* remove(before.snapshot, false)
})

export const removePacked = Effect.fnUntraced(function* (
  store: ByteStoreService,
  folder: string
): Effect.fn.Return<void, CommitError> {
  if ((yield* keysUnder(store, folder)).length === 0) return
  const log = new Log(store, logKeyIn(folder))
  const lease = new Lease(log, new Contention(log, waitingKeyIn(folder)))
  // The lease lets the mark in beside a writer that never pauses. A damaged log has no writers.
  const takeLease = Effect.ignore(Effect.andThen(log.refresh, lease.take))
  const mark = Effect.gen(function* () {
    const { snapshot, bytes } = yield* openFile(store, log.key)
    if (!areSame(bytes, removalMark))
      yield* store.commit(snapshot, [Edit.replace(log.key, removalMark)], { erase: true })
  })
  yield* Effect.ensuring(retryLost(Effect.tapError(mark, () => takeLease)), lease.release)
  yield* finishRemoval(store, folder)
})
