import { runCollect, sleep } from "#effect"
import type { StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { createHash } from "node:crypto"
import type { Bucket } from "../bucket/Bucket.js"
import { plainSource } from "../format/extents.js"
import { adoptionMarker, fileNamed, originOf, parsePartName, partName } from "../format/names.js"
import { type PlainObject, raiseEpoch, type Root } from "../format/Root.js"
import type { ObjectInfo } from "../http/Requests.js"
import { checkName } from "../store/checkName.js"
import { rootOf } from "../store/Head.js"
import { maxSegmentSize } from "../store/SegmentWriter.js"
import { type KeyInBucket, updateRoot } from "./update.js"

/** An object that a root does not use. */
export interface Unused extends Omit<ObjectInfo, "etag"> {
  readonly name: string
}

export interface Segment extends Unused {
  readonly id: string
}

export const isPast = (root: Root, { id }: { readonly id: string }): boolean => {
  const { maker, epoch } = originOf(id)
  return epoch < root.epochs[maker]
}

export const ageOf = ({ modified }: Unused): number => Math.max(Date.now() - modified, 0)

const minute = 60_000

/**
 * Whether a writer still seems to be uploading. It waits a little, however short the grace, so that gc in a loop cannot
 * starve writers.
 */
const hasLiveWriter = Effect.fnUntraced(function* (
  { bucket, key }: KeyInBucket,
  root: Root,
  segments: ReadonlyArray<Segment>
) {
  // A full segment is part of a long upload, which cannot be retried automatically.
  if (segments.some((segment) => segment.size === maxSegmentSize && ageOf(segment) < 15 * minute)) return true
  if (segments.every((segment) => ageOf(segment) >= minute)) return false
  yield* sleep(2000)
  const known = new Set([...root.segments.keys(), ...segments.map(({ id }) => id), adoptionMarker])
  const parts = bucket.list(partName(key, "")).pipe(Stream.map(({ name }) => parsePartName(name)))
  return (yield* runCollect(parts)).some((part) => !!part && !known.has(part.id) && !isPast(root, part))
})

/**
 * Picks the segments that will never be linked. That is certain for a past epoch. A segment of the current epoch
 * belongs to a busy or a dead writer; if the writer seems dead, it is fenced by raising the epoch.
 */
export const deadSegments = Effect.fnUntraced(function* (
  target: KeyInBucket,
  root: Root,
  unlinked: ReadonlyArray<Segment>,
  isOld: (object: Unused) => boolean
): Effect.fn.Return<ReadonlyArray<Segment>, StoreFailure> {
  const past = unlinked.filter((segment) => isPast(root, segment))
  const current = unlinked.filter((segment) => !isPast(root, segment))
  if (current.length === 0 || !current.every(isOld) || (yield* hasLiveWriter(target, root, current))) return past

  const makers = new Set(current.map(({ id }) => originOf(id).maker))
  const stillOpen = (latest: Root) => [...makers].filter((maker) => latest.epochs[maker] <= root.epochs[maker])
  const latest = rootOf(
    yield* updateRoot(target, (latest) =>
      stillOpen(latest).length === 0 ? undefined : stillOpen(latest).reduce(raiseEpoch, latest)
    )
  )
  return stillOpen(latest).length > 0 ? past : unlinked.filter(({ id }) => !latest.segments.has(id))
})

/**
 * Whether an object is still the one that was adopted. Copying a bucket can change ETags, but that of a simple upload
 * is the MD5 of its bytes.
 */
const isAdopted = Effect.fnUntraced(function* (bucket: Bucket, name: string, object: ObjectInfo, adopted: PlainObject) {
  if (object.etag === adopted.etag) return true
  if (object.size !== adopted.size || !/^[0-9a-f]{32}$/.test(adopted.etag)) return false
  const hash = createHash("md5")
  for (let start = 0; start < object.size; start += maxSegmentSize) {
    const piece = yield* bucket.get(name, { start, end: start + maxSegmentSize })
    if (piece?.etag !== object.etag) return false
    hash.update(piece.bytes)
  }
  return hash.digest("hex") === adopted.etag
})

export interface Retired {
  /** The objects under the folder that are still what was adopted. */
  readonly ours: ReadonlyArray<Unused>
  /** The names of the others. They may hold erased bytes too, but gc must not delete them. */
  readonly others: ReadonlyArray<string>
}

/** The plain objects that the key took over and no longer uses. */
export const retiredPlainObjects = Effect.fnUntraced(function* (
  { bucket, key }: KeyInBucket,
  root: Root,
  folder: string
): Effect.fn.Return<Retired, StoreFailure> {
  const ours: Array<Unused> = []
  const others: Array<string> = []
  for (const [nameInRoot, adopted] of root.plain) {
    const file = root.files.get(nameInRoot)
    if (file && (adopted.size === 0 || file.extents.some(({ source }) => source === plainSource))) continue
    const name = fileNamed(key, nameInRoot)
    const object = (yield* Effect.isSuccess(checkName(bucket, name))) ? yield* bucket.head(name) : undefined
    if (!object) continue
    if (name.startsWith(folder) && (yield* isAdopted(bucket, name, object, adopted))) ours.push({ ...object, name })
    else others.push(name)
  }
  return { ours, others }
})
