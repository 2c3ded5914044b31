import type { StoreError } from "@revlog/core"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Bucket } from "../bucket/Bucket.js"
import { makeProbe } from "../bucket/probe.js"
import { adoptionMarker, folderOf, parsePartName, partName } from "../format/names.js"
import type { GcOptions, GcResult } from "../options.js"
import { rootOf } from "../store/Head.js"
import { compact } from "./compact.js"
import { ageOf, deadSegments, retiredPlainObjects, type Segment, type Unused } from "./garbage.js"
import type { Subject } from "./update.js"

const nothing: GcResult = { keys: 0, compacted: 0, deleted: 0, deletedBytes: 0, spared: 0 }

/** The keys at or under `path` that have more than a root, with their segments. */
const findKeys = Effect.fnUntraced(function* (bucket: Bucket, path: string) {
  const keys = new Map<string, Array<Segment>>()
  const prefixes = path === "" ? [""] : [`${path}/`, partName(path, ""), partName(`${path}.i`, "")]
  const objects = Stream.flatMap(Stream.fromIterable(prefixes), (prefix) => bucket.list(prefix))
  for (const object of yield* Stream.runCollect(objects)) {
    const part = parsePartName(object.name)
    if (part === undefined) continue
    if (!keys.has(part.key)) keys.set(part.key, [])
    if (part.id !== adoptionMarker) keys.get(part.key)!.push({ ...object, id: part.id })
  }
  return keys
})

/** `listed` must date from before the root is read: then a segment that the root lacks is not merely newer than it. */
const collectKey = Effect.fnUntraced(function* (
  subject: Subject,
  listed: ReadonlyArray<Segment>,
  folder: string,
  graceMillis: number
): Effect.fn.Return<GcResult, StoreError> {
  const { head, outcome } = yield* compact(subject)
  // Another program has written the key. The segments may be all that is left of what it overwrote.
  if (head._tag === "Plain") return { ...nothing, keys: 1, spared: listed.length }

  const root = rootOf(head)
  const isOld = (object: Unused) => ageOf(object) >= graceMillis
  const unlinked = listed.filter(({ id }) => !root.segments.has(id))
  const retired = yield* retiredPlainObjects(subject, root, folder)
  const garbage = [...(yield* deadSegments(subject, root, unlinked, isOld)), ...retired].filter(isOld)
  yield* Effect.forEach(garbage, ({ name }) => subject.bucket.delete(name), { concurrency: 16, discard: true })
  return {
    keys: 1,
    compacted: outcome === "Done" ? 1 : 0,
    deleted: garbage.length,
    deletedBytes: garbage.reduce((sum, { size }) => sum + size, 0),
    spared: unlinked.length + retired.length - garbage.length + (outcome === "Overtaken" ? 1 : 0)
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
  const keys = yield* findKeys(bucket, path)
  const probe = makeProbe(bucket)
  const damage: Array<StoreError> = []
  let done = 0
  onProgress?.(done, keys.size)
  const results = yield* Effect.forEach(
    keys,
    ([key, segments]) => {
      const folder = key.startsWith(`${path}/`) ? `${path}/` : folderOf(path)
      return collectKey({ bucket, key, probe: probe(key) }, segments, folder, Duration.toMillis(grace)).pipe(
        // One damaged key should not keep the others from being collected.
        Effect.catchIf(
          (error) => error._tag !== "StoreFailure" || error.reason === "Damaged",
          (error) =>
            Effect.as(
              Effect.sync(() => damage.push(error)),
              nothing
            )
        ),
        Effect.tap(() => onProgress?.(++done, keys.size))
      )
    },
    // Each may buffer a whole segment.
    { concurrency: 4 }
  )
  return damage[0] ? yield* damage[0] : results.reduce(add, nothing)
})
