import type { StoreError } from "@revlog/core"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { Bucket } from "../bucket/Bucket.js"
import { folderOf } from "../format/names.js"
import type { GcOptions, GcResult } from "../options.js"
import { rootOf } from "../store/Head.js"
import { compact } from "./compact.js"
import { findKeys } from "./findKeys.js"
import { ageOf, deadSegments, retiredPlainObjects, type Segment, type Unused } from "./garbage.js"
import type { KeyInBucket } from "./update.js"

const nothing: GcResult = { keys: 0, compacted: 0, deleted: 0, deletedBytes: 0, spared: 0 }

/**
 * Collects one key. `listed` must be from before the root is read, so that a segment which the root lacks is not simply
 * newer than it.
 */
const collectKey = Effect.fnUntraced(function* (
  target: KeyInBucket,
  listed: ReadonlyArray<Segment> | undefined,
  folder: string,
  graceMillis: number
): Effect.fn.Return<GcResult, StoreError> {
  const { head, outcome } = yield* compact(target)
  if (listed === undefined && !rootOf(head).adopted) return nothing
  // Another program has written the key. The segments may be all that is left of what it overwrote.
  if (head._tag === "Plain") return { ...nothing, keys: 1, spared: listed?.length ?? 0 }

  const root = rootOf(head)
  const isOld = (object: Unused) => ageOf(object) >= graceMillis
  const unlinked = (listed ?? []).filter(({ id }) => !root.segments.has(id))
  const retired = yield* retiredPlainObjects(target, root, folder)
  const garbage = [...(yield* deadSegments(target, root, unlinked, isOld)), ...retired.ours].filter(isOld)
  yield* Effect.forEach(garbage, ({ name }) => target.bucket.delete(name), { concurrency: 16, discard: true })
  return {
    keys: 1,
    compacted: outcome === "Done" ? 1 : 0,
    deleted: garbage.length,
    deletedBytes: garbage.reduce((sum, { size }) => sum + size, 0),
    spared:
      unlinked.length + retired.ours.length + retired.others.length - garbage.length + (outcome === "Overtaken" ? 1 : 0)
  }
})

const add = (a: GcResult, b: GcResult): GcResult => ({
  keys: a.keys + b.keys,
  compacted: a.compacted + b.compacted,
  deleted: a.deleted + b.deleted,
  deletedBytes: a.deletedBytes + b.deletedBytes,
  spared: a.spared + b.spared
})

/** `bucket` has no prefix, since the segments of a single key lie beside it and not under it. */
export const collect = Effect.fnUntraced(function* (
  bucket: Bucket,
  { prefix = "", grace = "1 hour", onProgress }: GcOptions
): Effect.fn.Return<GcResult, StoreError> {
  const path = prefix.replace(/^\/+|\/+$/g, "")
  const keys = yield* findKeys(bucket, path, prefix.endsWith("/"))
  const damage: Array<StoreError> = []
  let done = 0
  onProgress?.(done, keys.size)
  const results = yield* Effect.forEach(
    keys,
    ([key, segments]) => {
      const folder = key.startsWith(`${path}/`) ? `${path}/` : folderOf(path)
      return collectKey({ bucket, key }, segments, folder, Duration.toMillis(grace)).pipe(
        // Trouble with one key should not keep the others from being collected.
        Effect.catchIf(
          (error) => error._tag !== "StoreFailure" || error.reason === "Damaged" || error.reason === "Refused",
          (error) =>
            Effect.as(
              Effect.sync(() => damage.push(error)),
              nothing
            )
        ),
        Effect.tap(() => Effect.sync(() => onProgress?.(++done, keys.size)))
      )
    },
    // Each may buffer a whole segment.
    { concurrency: 4 }
  )
  return damage[0] ? yield* damage[0] : results.reduce(add, nothing)
})
