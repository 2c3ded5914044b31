import { type CommitError, Conflict, type Edit, StaleSnapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import { BucketSnapshot } from "./BucketSnapshot.js"
import { hasLanded, remembersSince } from "./hasLanded.js"
import { type Head, rootOf } from "./Head.js"
import { link, prepareCommit } from "./prepareCommit.js"
import type { SegmentWriter } from "./SegmentWriter.js"
import { swapRoot } from "./swapRoot.js"

/** Whether only gc has written between two heads, so that they hold the same files. */
const haveSameCommits = (before: Head, after: Head): boolean =>
  before._tag !== "Plain" && after._tag === "Root" && after.root.recent[0] === rootOf(before).recent[0]

const canRunAgain = (edit: Edit<unknown>): boolean => !("bytes" in edit) || ArrayBuffer.isView(edit.bytes)

/** Uploads any segments, then swaps the root. */
export const commit = Effect.fnUntraced(function* <E>(
  base: BucketSnapshot,
  edits: ReadonlyArray<Edit<E>>,
  spilled?: SegmentWriter
): Effect.fn.Return<BucketSnapshot, CommitError | E> {
  const { bucket, key } = base
  const snapshotOf = (head: Head) => new BucketSnapshot(bucket, key, head)
  // A truncation may be meant to erase what was uploaded ahead.
  const onlyAppends = edits.every(({ _tag }) => _tag === "Append")
  if (spilled && !onlyAppends) yield* spilled.discard()
  const prepared = yield* Effect.mapError(prepareCommit(base, edits, onlyAppends ? spilled : undefined), (error) =>
    error instanceof StaleSnapshot && error.key === key && edits.every(canRunAgain) ? new Conflict({ key }) : error
  )

  let { head } = base
  for (;;) {
    const root = link(prepared, rootOf(head))
    const sentAt = performance.now()
    const { outcome, head: latest } = yield* swapRoot(bucket, key, head, root)
    if (outcome === "Landed" || rootOf(latest).recent[0] === prepared.id) return snapshotOf(latest)
    const attempt = { written: root, wasRefused: outcome === "Refused", millis: performance.now() - sentAt }
    if (yield* hasLanded(prepared, edits, attempt, snapshotOf(latest))) {
      // The ETag was lost with the reply. Any value will do, since others have committed since.
      return snapshotOf({ _tag: "Root", etag: prepared.id, root })
    }

    const isUncontended = haveSameCommits(head, latest)
    head = latest
    if (isUncontended && prepared.writer.isLinkableIn(rootOf(latest))) continue
    // Only the root's list of recent commits proves that nothing uses the segments. Otherwise they are left to gc.
    if (remembersSince(prepared, snapshotOf(latest))) yield* prepared.writer.discard()
    return yield* isUncontended && edits.every(canRunAgain) ? commit(snapshotOf(latest), edits) : new Conflict({ key })
  }
})
