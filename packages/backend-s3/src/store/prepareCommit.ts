/** The first half of a commit: the uploads that no reader can see yet. */
import { type Edit, ShortRead, type StoreError, type StoreFailure } from "@revlog/core"
import { lengthOf, sliceExtents } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { concatUint8Arrays } from "uint8array-extras"
import { joinExtents } from "../format/extents.js"
import { adoptionMarker, nameInRoot, newCommitId, partName } from "../format/names.js"
import { type PlainObject, raiseEpoch, type Root, type StoredFile, withFiles } from "../format/Root.js"
import type { BucketSnapshot } from "./BucketSnapshot.js"
import { rootOf } from "./Head.js"
import { segmentsToMerge } from "./mergePolicy.js"
import { maxSegmentSize, pendingFileSize, SegmentWriter } from "./SegmentWriter.js"

/** Every commit uploads the tails again, so they stay short. */
const maxTailSize = 16 * 1024
/**
 * The limit is higher for a first write or a replacement, since many keys get no other and are cheapest as one object.
 */
const maxFirstTailSize = 192 * 1024
/** A segment costs a round trip, so the tail limit grows until a few large appends share one. */
const appendsPerSegment = 4
/** How many commits a root remembers. */
const recentCommits = 200

export interface PreparedCommit {
  readonly id: string
  readonly writer: SegmentWriter
  readonly startsGeneration: boolean
  /** Whether the key or a companion was a plain object. */
  readonly adopts: boolean
  /** The plain companions that this commit takes over. */
  readonly plain: ReadonlyMap<string, PlainObject>
}

/** The root is about to overwrite a plain key, so the bytes that `edit` keeps of it must move. */
const copyPlainKey = Effect.fnUntraced(function* <E>(
  base: BucketSnapshot,
  writer: SegmentWriter,
  size: number,
  edit: Edit<E>
) {
  const file = writer.reset(nameInRoot(base.key, base.key))
  if (edit._tag === "Replace" || edit._tag === "Remove") return
  const end = edit._tag === "Truncate" ? Math.min(edit.size, size) : size
  for (let start = 0; start < end; start += maxSegmentSize) {
    yield* writer.append(file, yield* base.read(base.key, { start, end: Math.min(start + maxSegmentSize, end) }))
  }
})

const applyEdit = <E>(writer: SegmentWriter, name: string, edit: Edit<E>): Effect.Effect<void, StoreError | E> => {
  const old = writer.files.get(name)
  if (edit._tag === "Remove") return Effect.sync(() => writer.remove(name))
  if (edit._tag === "Truncate") {
    const size = old ? pendingFileSize(old) : 0
    if (!old || edit.size > size) return new ShortRead({ file: edit.file, end: edit.size, size })
    return Effect.sync(() => writer.truncate(old, edit.size))
  }
  const file = edit._tag === "Append" && old ? old : writer.reset(name)
  const append = (bytes: Uint8Array) => writer.append(file, bytes)
  return ArrayBuffer.isView(edit.bytes) ? append(edit.bytes) : Stream.runForEach(edit.bytes, append)
}

/** Moves the tails into a segment, together with the newest segments if those are due to be merged. */
export const flushTails = Effect.fnUntraced(function* (
  { bucket, key }: BucketSnapshot,
  writer: SegmentWriter
): Effect.fn.Return<void, StoreFailure> {
  const inUse = new Set([...writer.files.values()].flatMap((file) => file.kept.map((extent) => extent.source)))
  const segments = writer.segments.size > 0 ? [] : [...writer.base.segments].filter(([id]) => inUse.has(id))
  const sizes = segments.map(([, size]) => size)
  const count = segmentsToMerge(sizes, writer.pendingSize, writer.files.size)
  const newestFirst = segments.reverse().slice(0, count)
  const fetch = ([id, size]: [string, number]): Effect.Effect<
    { readonly bytes: Uint8Array } | undefined,
    StoreFailure
  > => {
    const whole = { start: 0, end: size }
    const bytes = bucket.segments.get({ key, generation: writer.base.generation }, id, whole)
    return bytes ? Effect.succeed({ bytes }) : bucket.get(partName(key, id), whole)
  }
  const objects = yield* Effect.forEach(newestFirst, fetch, { concurrency: "unbounded" })
  newestFirst.forEach(([id, size], i) => {
    // A missing segment was merged by another writer, and the conditional write will then fail.
    if (objects[i]?.bytes.length === size) writer.reclaim(id, objects[i].bytes)
  })
  yield* writer.flush()
})

const appendedBy = (edits: ReadonlyArray<Edit<unknown>>): number =>
  lengthOf(edits.flatMap((edit) => (edit._tag === "Append" && ArrayBuffer.isView(edit.bytes) ? [edit.bytes] : [])))

const tailLimit = ({ commits }: Root, key: string, edits: ReadonlyArray<Edit<unknown>>): number => {
  if (commits === 0 || edits.every(({ _tag, file }) => _tag === "Replace" && file === key)) return maxFirstTailSize
  const appended = appendedBy(edits)
  return appended > maxTailSize ? maxTailSize : Math.max(maxTailSize, appendsPerSegment * appended)
}

/** Whether a commit like the last, or half as long again, would need a segment. */
export const isAboutToSpill = ({ key, head }: BucketSnapshot, last: ReadonlyArray<Edit<unknown>>): boolean => {
  const [root, appended] = [rootOf(head), appendedBy(last)]
  const tails = lengthOf([...root.files.values()].map(({ tail }) => tail))
  return appended > 0 && tails > 0 && tails + 1.5 * appended > tailLimit(root, key, last)
}

export const writerOf = ({ bucket, key, head }: BucketSnapshot): SegmentWriter => {
  const writer = new SegmentWriter(bucket, key, "w", rootOf(head))
  for (const [name, { extents, tail }] of writer.base.files) writer.reset(name, extents, tail)
  return writer
}

export const prepareCommit = Effect.fnUntraced(function* <E>(
  base: BucketSnapshot,
  edits: ReadonlyArray<Edit<E>>,
  writer = writerOf(base)
): Effect.fn.Return<PreparedCommit, StoreError | E> {
  const { bucket, key, head } = base
  const root = rootOf(head)
  const plain = new Map<string, PlainObject>()
  const seen = new Set(root.files.keys())
  for (const edit of edits) {
    const name = nameInRoot(key, edit.file)
    // Beside a missing key, a plain companion counts only if the caller has asked about it, so a new revlog needs no
    // lookup.
    if (!seen.has(name) && (head._tag !== "Missing" || base.plainCompanions.has(edit.file))) {
      const found = yield* base.locate(edit.file)
      if (found?.plain && edit.file === key) {
        yield* copyPlainKey(base, writer, found.plain.size, edit)
      } else if (found?.plain) {
        writer.reset(name).added.push(...found.extents)
        plain.set(name, found.plain)
      }
    }
    seen.add(name)
    yield* applyEdit(writer, name, edit)
  }

  if (writer.pendingSize > tailLimit(root, key, edits)) yield* flushTails(base, writer)
  if (plain.size > 0) yield* bucket.put(partName(key, adoptionMarker), new Uint8Array())
  return {
    id: newCommitId(),
    writer,
    startsGeneration: root.commits === 0 || edits.some((edit) => edit._tag !== "Append"),
    adopts: head._tag === "Plain" || [...base.plainCompanions.values()].some(Boolean),
    plain
  }
})

/**
 * Applies a prepared commit to `root`. That has the same bytes as the commit's base, though perhaps in other segments.
 */
export const link = ({ id, writer, startsGeneration, adopts, plain }: PreparedCommit, root: Root): Root => {
  const files = new Map<string, StoredFile>()
  for (const [name, { kept, added, pending }] of writer.files) {
    const stored = sliceExtents(root.files.get(name)?.extents ?? [], 0, lengthOf(kept))
    files.set(name, { extents: joinExtents([...stored, ...added]), tail: concatUint8Arrays(pending) })
  }
  return {
    ...withFiles(raiseEpoch(root, "w"), files, [...root.segments, ...writer.segments]),
    commits: root.commits + 1,
    recent: [id, ...root.recent].slice(0, recentCommits),
    generation: startsGeneration ? id : root.generation,
    adopted: root.adopted || adopts,
    plain: new Map([...root.plain, ...plain])
  }
}
