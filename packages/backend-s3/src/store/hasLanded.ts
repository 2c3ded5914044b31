import { type Edit, OutcomeUnknown, type Snapshot, type StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { nameInRoot } from "../format/names.js"
import { type Root, sizeOf } from "../format/Root.js"
import type { BucketSnapshot } from "./BucketSnapshot.js"
import { rootOf } from "./Head.js"
import type { PreparedCommit } from "./prepareCommit.js"

/** Whether `latest` has the bytes of these appends where `written` put them. `undefined` if there are none to compare. */
const holdsAppends = Effect.fnUntraced(function* (
  latest: Snapshot,
  written: Root,
  appends: ReadonlyArray<Edit<unknown>>
): Effect.fn.Return<boolean | undefined, StoreError> {
  const ends = new Map([...written.files].map(([name, file]) => [name, sizeOf(file)]))
  let holds: boolean | undefined
  for (const edit of appends.toReversed()) {
    if (edit._tag !== "Append" || !ArrayBuffer.isView(edit.bytes)) return undefined
    if (edit.bytes.length === 0) continue
    const name = nameInRoot(latest.key, edit.file)
    const end = ends.get(name)!
    const start = end - edit.bytes.length
    ends.set(name, start)
    if (Option.getOrElse(yield* latest.size(edit.file), () => 0) < end) return false
    if (Buffer.compare(yield* latest.read(edit.file, { start, end }), edit.bytes) !== 0) return false
    holds = true
  }
  return holds
})

/** A write of the root that no reply confirmed. */
export interface Attempt {
  readonly written: Root
  readonly wasRefused: boolean
  /** The time from sending the write to seeing the head that followed. */
  readonly millis: number
}

/** A lower bound on the time between two commits, since each needs the reply to the one before. */
const minCommitMillis = 1

/** Whether `latest` still lists every commit since the one that `prepared` was to follow. */
export const remembersSince = ({ writer }: PreparedCommit, { head }: BucketSnapshot): boolean =>
  head._tag === "Root" && head.root.commits - writer.base.commits <= head.root.recent.length

/** Finds out whether a commit landed, now that the head that it was to replace is gone. */
export const hasLanded = (
  prepared: PreparedCommit,
  edits: ReadonlyArray<Edit<unknown>>,
  { written, wasRefused, millis }: Attempt,
  latest: BucketSnapshot
): Effect.Effect<boolean, OutcomeUnknown> => {
  const { id, startsGeneration, writer } = prepared
  const { recent, generation } = rootOf(latest.head)
  const unknown = (detail: string, cause?: unknown) =>
    new OutcomeUnknown({ key: latest.key, detail: `no reply confirmed it, and ${detail}`, cause })
  if (latest.head._tag !== "Root") {
    return wasRefused ? Effect.succeed(false) : unknown("another program has replaced or deleted the root object")
  }
  if (recent.includes(id) || generation === id) return Effect.succeed(true)
  if (remembersSince(prepared, latest)) return Effect.succeed(false)
  // The snapshot was long out of date: the listed commits cannot all have landed since this one was sent.
  if (wasRefused && millis < recent.length * minCommitMillis) return Effect.succeed(false)

  // Too many commits have followed for the root to remember ours, but its effect may still show.
  const forgotten = "too much has changed since to tell"
  if (generation !== writer.base.generation) return unknown(forgotten)
  if (startsGeneration) return Effect.succeed(false)
  return holdsAppends(latest, written, edits).pipe(
    Effect.mapError((cause) => unknown(forgotten, cause)),
    Effect.filterOrFail(
      (holds) => holds !== undefined,
      () => unknown(forgotten)
    )
  )
}
