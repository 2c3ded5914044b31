import { type Edit, OutcomeUnknown, type Snapshot, type StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { nameInRoot } from "../format/names.js"
import { type Root, sizeOf } from "../format/Root.js"
import type { BucketSnapshot } from "./BucketSnapshot.js"
import { rootOf } from "./Head.js"
import type { Staged } from "./stage.js"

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

/** Finds out whether a commit whose reply was lost landed, now that the head that it was to replace is gone. */
export const hasLanded = (
  { id, startsGeneration, draft }: Staged,
  edits: ReadonlyArray<Edit<unknown>>,
  written: Root,
  latest: BucketSnapshot
): Effect.Effect<boolean, OutcomeUnknown> => {
  const { commits, recent, generation } = rootOf(latest.head)
  const unknown = (detail: string, cause?: unknown) =>
    new OutcomeUnknown({ key: latest.key, detail: `no reply came, and ${detail}`, cause })
  if (latest.head._tag !== "Root") return unknown("another program has replaced or deleted the root object")
  if (recent.includes(id) || generation === id) return Effect.succeed(true)
  if (commits - draft.base.commits <= recent.length) return Effect.succeed(false)

  // Too many commits have followed for the root to remember ours, but its effect may still show.
  const forgotten = "too much has changed since to tell"
  if (generation !== draft.base.generation) return unknown(forgotten)
  if (startsGeneration) return Effect.succeed(false)
  return holdsAppends(latest, written, edits).pipe(
    Effect.mapError((cause) => unknown(forgotten, cause)),
    Effect.filterOrFail(
      (holds) => holds !== undefined,
      () => unknown(forgotten)
    )
  )
}
