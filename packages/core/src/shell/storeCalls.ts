/** Every call from core to a store goes through here, so that every backend gets spans and metrics. */
import { type Count, counting } from "#effect"
import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"
import * as Stream from "effect/Stream"
import type { ByteStoreService, CommitOptions, OpenKeyOptions, Snapshot } from "../ByteStore.js"
import type { Edit } from "../Edit.js"
import type { ByteRange } from "../kernel/bytes/ByteRange.js"
import * as RevlogMetrics from "../RevlogMetrics.js"
import type { CommitError, StoreError } from "../StoreError.js"
import { SharedCache } from "./SharedCache.js"
import { traced } from "./telemetry.js"

const request = <A, E>(
  name: string,
  attributes: Record<string, unknown>,
  run: (count: Count) => Effect.Effect<A, E>
): Effect.Effect<A, E> =>
  counting((count) => {
    count(RevlogMetrics.storeRequests, 1)
    return traced(name, attributes, () => run(count))
  })

export const openSnapshot = (
  store: ByteStoreService,
  key: string,
  options?: OpenKeyOptions
): Effect.Effect<Snapshot, StoreError> => request("ByteStore.open", { key }, () => store.open(key, options))

export const uncached: OpenKeyOptions = { uncached: true }

export const readRange = (snapshot: Snapshot, file: string, range: ByteRange): Effect.Effect<Uint8Array, StoreError> =>
  range.start === range.end
    ? Effect.succeed(new Uint8Array())
    : request("ByteStore.read", { file, start: range.start, end: range.end }, (count) =>
        Effect.map(snapshot.read(file, range), (bytes) => {
          count(RevlogMetrics.bytesRead, bytes.length)
          // A backend may return a Buffer, whose `slice` does not copy.
          return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length)
        })
      )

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
