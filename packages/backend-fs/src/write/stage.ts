import { type Edit, ShortRead } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { LstatResult } from "../calls/Calls.js"
import type { FileAttributes } from "../disk/attributes.js"
import type { Disk } from "../disk/Disk.js"
import { append, copyInto, createSuccessor, type Restore } from "../disk/writing.js"
import { fingerprintOf } from "../journal/classify.js"

/** One file of a commit: how it is now, and its edits in the order given. */
export interface Target<E> extends LstatResult {
  readonly file: string
  /** The attributes to keep: its own or, for a new file, those of its key. */
  readonly attributes: FileAttributes
  readonly edits: ReadonlyArray<Edit<E>>
}

/** Writes the edited file durably under the name `staged`. Gives its fingerprint, or `null` if the edits remove it. */
export const stage = Effect.fnUntraced(function* <E>(
  disk: Disk,
  { file, state, attributes, edits }: Target<E>,
  staged: string,
  restore: Restore
) {
  yield* createSuccessor(disk, staged, attributes)
  const startsFromOld = edits[0]?._tag !== "Replace" && edits[0]?._tag !== "Remove"
  if (state && startsFromOld) yield* copyInto(disk, file, staged)

  let exists = state !== undefined
  let size = state && startsFromOld ? state.size : 0
  yield* disk.change(
    staged,
    "r+",
    Effect.fnUntraced(function* (handle) {
      for (const edit of edits) {
        if (edit._tag === "Truncate" && (!exists || edit.size > size)) {
          return yield* new ShortRead({ file, end: edit.size, size })
        }
        const kept = edit._tag === "Append" ? size : edit._tag === "Truncate" ? edit.size : 0
        if (kept < size) yield* disk.at(staged, () => handle.truncate(kept))
        size = kept
        exists = edit._tag !== "Remove"
        if (!("bytes" in edit)) continue
        yield* disk.at(staged, () => handle.seek(size))
        yield* append(disk, staged, handle, [edit.bytes], restore)
        size = yield* disk.at(staged, () => handle.size)
      }
    })
  )
  if (exists) return yield* fingerprintOf(disk, staged, size)
  yield* disk.remove(staged)
  return null
})
