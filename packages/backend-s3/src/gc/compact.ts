import { resultOf } from "#effect"
import * as Result from "#effect/Result"
import type { StoreError } from "@revlog/core"
import { lengthOf, sliceExtents } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { joinExtents, plainSource } from "../format/extents.js"
import { fileNamed } from "../format/names.js"
import { raiseEpoch, type Root, type StoredFile, withFiles } from "../format/Root.js"
import { BucketSnapshot } from "../store/BucketSnapshot.js"
import { type Head, loadHead, rootOf } from "../store/Head.js"
import { maxSegmentSize, SegmentWriter } from "../store/SegmentWriter.js"
import { type KeyInBucket, updateRoot } from "./update.js"

/** Bytes of a file that are to move. */
interface Move {
  readonly name: string
  readonly start: number
  readonly end: number
}

/** Counts the bytes in use in each segment or plain object. */
const usedIn = (root: Root): Map<string, number> => {
  const used = new Map<string, number>()
  for (const { extents } of root.files.values()) {
    for (const { source, length } of extents) used.set(source, (used.get(source) ?? 0) + length)
  }
  return used
}

/** Whether a segment or a plain object is in use, and also holds bytes that are not. */
export const hasUnusedBytes = (root: Root): boolean => {
  const used = usedIn(root)
  const isPartOfPlain = ([name, { extents }]: readonly [string, StoredFile]): boolean =>
    extents.some(({ source, length }) => source === plainSource && length < root.plain.get(name)!.size)
  return [...root.segments].some(([id, size]) => (used.get(id) ?? 0) < size) || [...root.files].some(isPartOfPlain)
}

/** Plans to move everything out of small segments, and out of objects that also hold unused bytes. */
const planMoves = (root: Root): Array<Move> => {
  const used = usedIn(root)
  const isWasteful = ([id, size]: [string, number]) => (used.get(id) ?? 0) < size
  const chosen = [...root.segments].filter((segment) => segment[1] < maxSegmentSize / 2 || isWasteful(segment))
  const sources = new Set(chosen.length > 1 || chosen.some(isWasteful) ? chosen.map(([id]) => id) : [])

  return [...root.files].flatMap(([name, { extents }]) => {
    let end = 0
    return extents.flatMap(({ source, length }) => {
      end += length
      const moves = source === plainSource ? length < root.plain.get(name)!.size : sources.has(source)
      return moves ? [{ name, start: end - length, end }] : []
    })
  })
}

/** Points the moved bytes at their new places in `root`, to which writers may have appended meanwhile. */
const linkMoves = (writer: SegmentWriter, moves: ReadonlyArray<Move>, root: Root): Root => {
  const files = new Map(root.files)
  for (const [name, { added }] of writer.files) {
    const file = files.get(name)!
    let { extents } = file
    let taken = 0
    for (const { start, end } of moves.filter((move) => move.name === name)) {
      const moved = sliceExtents(added, taken, taken + end - start)
      extents = [...sliceExtents(extents, 0, start), ...moved, ...sliceExtents(extents, end)]
      taken += lengthOf(moved)
    }
    files.set(name, { ...file, extents: joinExtents(extents) })
  }
  const older = [...root.segments].filter(([id]) => writer.base.segments.has(id))
  return withFiles(raiseEpoch(root, "c"), files, [...older, ...writer.segments, ...root.segments])
}

/** Copies the bytes of `moves` into as few segments as they fit in. */
const copyMoves = Effect.fnUntraced(function* (
  snapshot: BucketSnapshot,
  moves: ReadonlyArray<Move>,
  writer: SegmentWriter
) {
  for (const { name, start, end } of moves) {
    const file = writer.files.get(name) ?? writer.reset(name)
    for (let at = start; at < end; at += maxSegmentSize) {
      const range = { start: at, end: Math.min(at + maxSegmentSize, end) }
      yield* writer.append(file, yield* snapshot.read(fileNamed(snapshot.key, name), range))
    }
  }
  yield* writer.flush()
})

export interface Compaction {
  /** As last seen. */
  readonly head: Head
  readonly outcome: "Needless" | "Done" | "Overtaken"
}

/** A strip or another gc can overtake a compaction. */
const maxTries = 3

/**
 * Rewrites a key's small and wasteful segments. It does not count as a commit, so no writer gets a conflict from it.
 */
export const compact = Effect.fnUntraced(function* (target: KeyInBucket): Effect.fn.Return<Compaction, StoreError> {
  const { bucket, key } = target
  for (let tries = 0; ; tries++) {
    const head = yield* loadHead(bucket, key)
    const moves = planMoves(rootOf(head))
    if (moves.length === 0) return { head, outcome: "Needless" }
    if (tries === maxTries) return { head, outcome: "Overtaken" }

    yield* bucket.server.requireConditionalWrites(key)
    const snapshot = new BucketSnapshot(bucket, key, head)
    const writer = new SegmentWriter(bucket, key, "c", rootOf(head))
    const copied = yield* resultOf(copyMoves(snapshot, moves, writer))
    if (Result.isSuccess(copied)) {
      const latest = yield* updateRoot(target, (root) =>
        root.generation === snapshot.generation && writer.isLinkableIn(root)
          ? linkMoves(writer, moves, root)
          : undefined
      )
      const { segments } = rootOf(latest)
      if ([...writer.segments.keys()].some((id) => segments.has(id))) return { head: latest, outcome: "Done" }
    }
    yield* writer.discard()
    if (Result.isFailure(copied) && Result.failureOf(copied)._tag !== "StaleSnapshot")
      return yield* Result.failureOf(copied)
  }
})
