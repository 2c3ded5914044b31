/** Deletes the objects that hold what a commit has taken out of a key, without waiting for `gc`. */
import { catchAll, runCollect } from "#effect"
import { type Edit, EraseIncomplete, type Snapshot, type StoreError, type StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Bucket } from "../bucket/Bucket.js"
import { parsePartName, partName, segmentIdPattern } from "../format/names.js"
import { raiseEpoch, type Root } from "../format/Root.js"
import { BucketSnapshot } from "../store/BucketSnapshot.js"
import { rootOf } from "../store/Head.js"
import { compact, hasUnusedBytes } from "./compact.js"
import { isPast, retiredPlainObjects } from "./garbage.js"
import { updateRoot } from "./update.js"

const deleteAll = (bucket: Bucket, names: Set<string>): Effect.Effect<void, StoreFailure> =>
  Effect.forEach([...names], (name) => Effect.map(bucket.delete(name), () => names.delete(name)), {
    concurrency: 16,
    discard: true
  })

const partsOf = (bucket: Bucket, key: string): Effect.Effect<Array<string>, StoreFailure> =>
  Effect.map(runCollect(bucket.list(partName(key, ""))), (objects) => Array.from(objects, ({ name }) => name))

/**
 * Deletes the unused objects, and returns why some bytes stay, if any do. `remaining` collects the objects that were
 * found and not deleted.
 */
const deleteUnused = Effect.fnUntraced(function* (
  { bucket, key, head }: BucketSnapshot,
  remaining: Set<string>
): Effect.fn.Return<string | undefined, StoreError> {
  const [target, committed] = [{ bucket, key }, rootOf(head)]
  const isOvertaken = hasUnusedBytes(committed) && (yield* compact(target)).outcome === "Overtaken"
  const parts = yield* partsOf(bucket, key)
  const segments = parts.flatMap((name) => parsePartName(name) ?? []).filter(({ id }) => segmentIdPattern.test(id))

  // The commit has ended the epoch of earlier writers. A compaction that began before it has copied the old bytes too.
  const isCompacting = (root: Root): boolean =>
    root.epochs.c === committed.epochs.c &&
    segments.some(({ id }) => id.startsWith("c") && !root.segments.has(id) && !isPast(root, { id }))
  const root = rootOf(yield* updateRoot(target, (root) => (isCompacting(root) ? raiseEpoch(root, "c") : undefined)))

  for (const { id } of segments) if (!root.segments.has(id) && isPast(root, { id })) remaining.add(partName(key, id))
  const { ours, others } = yield* retiredPlainObjects(target, root, "")
  for (const { name } of ours) remaining.add(name)
  yield* deleteAll(bucket, remaining)
  for (const name of others) remaining.add(name)
  if (others.length > 0) return "Another program has overwritten that object since it was taken over. Delete it."
  return isOvertaken || isCompacting(root) ? "Other writers kept changing the key. Let them finish." : undefined
})

/** Erases what the commit that gave `snapshot` has cut or replaced. */
export const erase = (snapshot: BucketSnapshot): Effect.Effect<void, EraseIncomplete> =>
  Effect.suspend(() => {
    const [{ bucket, key }, remaining] = [snapshot, new Set<string>()]
    const incomplete = (detail: string, cause?: unknown) =>
      Effect.fail(new EraseIncomplete({ key, remaining: [...remaining].map(bucket.urlOf), detail, cause }))
    return Effect.flatMap(
      catchAll(deleteUnused(snapshot, remaining), (cause) =>
        incomplete(cause._tag === "StoreFailure" ? cause.detail : cause.message, cause)
      ),
      (detail) => (detail === undefined ? Effect.void : incomplete(detail))
    )
  })

/** Deletes every object of a key that nobody writes again. The root goes last, since a listing finds the rest by it. */
export const deleteKey = Effect.fnUntraced(function* (
  { bucket, key, head }: BucketSnapshot,
  edits: ReadonlyArray<Edit<unknown>>
): Effect.fn.Return<Snapshot, StoreFailure> {
  const mayHavePlainCompanions = head._tag === "Plain" || rootOf(head).adopted
  const companions = mayHavePlainCompanions ? edits.map(({ file }) => file).filter((file) => file !== key) : []
  yield* deleteAll(bucket, new Set([...(head._tag === "Root" ? yield* partsOf(bucket, key) : []), ...companions]))
  if (head._tag !== "Missing") yield* bucket.delete(key)
  return new BucketSnapshot(bucket, key, { _tag: "Missing" })
})
