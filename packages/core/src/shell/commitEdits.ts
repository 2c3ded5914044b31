import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"
import * as Stream from "effect/Stream"
import type { ByteStoreService, CommitOptions, Snapshot } from "../ByteStore.js"
import type { Edit } from "../Edit.js"
import * as RevlogMetrics from "../RevlogMetrics.js"
import type { CommitError } from "../StoreError.js"
import { SharedCache } from "./SharedCache.js"
import { request } from "./storeCalls.js"

export interface Committed {
  readonly snapshot: Snapshot
  readonly bytes: number
}

export const commitEdits = <E>(
  store: ByteStoreService,
  snapshot: Snapshot,
  edits: ReadonlyArray<Edit<E>>,
  options?: CommitOptions
): Effect.Effect<Committed, CommitError | E> =>
  request("ByteStore.commit", { key: snapshot.key }, (count) => {
    let bytes = 0
    const measure = (part: Uint8Array): Uint8Array => {
      bytes += part.length
      return part
    }
    const measured = edits.map((edit) =>
      "bytes" in edit
        ? {
            _tag: edit._tag,
            file: edit.file,
            bytes: ArrayBuffer.isView(edit.bytes) ? measure(edit.bytes) : Stream.map(edit.bytes, measure)
          }
        : edit
    )
    const commit = store.commit(snapshot, measured, options)
    return Effect.mapBoth(options?.erase ? Effect.ensuring(commit, Effect.sync(SharedCache.clear)) : commit, {
      onFailure: (error) => {
        if (Predicate.isTagged(error, "Conflict")) count(RevlogMetrics.conflicts, 1)
        return error
      },
      onSuccess: (snapshot) => {
        count(RevlogMetrics.bytesWritten, bytes)
        return { snapshot, bytes }
      }
    })
  })
