import * as Context from "effect/Context"
import { liveServices } from "effect/DefaultServices"
import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import * as Predicate from "effect/Predicate"
import * as Stream from "effect/Stream"
import { Tracer } from "effect/Tracer"
import type { ByteRange } from "../bytes/ByteRange.js"
import * as RevlogMetrics from "../RevlogMetrics.js"
import type { ByteStoreService, Snapshot } from "./ByteStore.js"
import type { Edit } from "./Edit.js"
import type { CommitError, StoreError } from "./StoreError.js"

const defaultTracer = Context.get(liveServices, Tracer)

/** A span costs more than reading a small revision, so there is none for the default tracer, which records nothing. */
export const traced = <A, E, R>(
  name: string,
  attributes: Record<string, unknown>,
  effect: Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> =>
  Effect.tracerWith((tracer) =>
    tracer === defaultTracer ? effect : Effect.withSpan(effect, name, { attributes, captureStackTrace: false })
  )

const request = <A, E>(
  name: string,
  attributes: Record<string, unknown>,
  effect: Effect.Effect<A, E>
): Effect.Effect<A, E> =>
  Effect.zipRight(Metric.increment(RevlogMetrics.storeRequests), traced(name, attributes, effect))

// Core calls stores through these three, so that every backend has spans and metrics without a line of its own.

export const openSnapshot = (store: ByteStoreService, key: string): Effect.Effect<Snapshot, StoreError> =>
  request("ByteStore.open", { key }, store.open(key))

export const readRange = (snapshot: Snapshot, file: string, range: ByteRange): Effect.Effect<Uint8Array, StoreError> =>
  range.start === range.end
    ? Effect.succeed(new Uint8Array())
    : Effect.flatMap(request("ByteStore.read", { file, ...range }, snapshot.read(file, range)), (bytes) =>
        // A backend may return a Buffer, whose `slice` does not copy.
        Effect.as(
          Metric.incrementBy(RevlogMetrics.bytesRead, bytes.length),
          new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length)
        )
      )

export interface Committed {
  readonly snapshot: Snapshot
  readonly bytes: number
}

export const commitEdits = <E>(
  store: ByteStoreService,
  snapshot: Snapshot,
  edits: ReadonlyArray<Edit<E>>
): Effect.Effect<Committed, CommitError | E> =>
  Effect.suspend(() => {
    let bytes = 0
    const count = (part: Uint8Array): Uint8Array => {
      bytes += part.length
      return part
    }
    const counted = edits.map((edit) =>
      "bytes" in edit
        ? { ...edit, bytes: ArrayBuffer.isView(edit.bytes) ? count(edit.bytes) : Stream.map(edit.bytes, count) }
        : edit
    )
    return request("ByteStore.commit", { key: snapshot.key }, store.commit(snapshot, counted)).pipe(
      Effect.tapError((error) => (isConflict(error) ? Metric.increment(RevlogMetrics.conflicts) : Effect.void)),
      Effect.flatMap((next) =>
        Effect.as(Metric.incrementBy(RevlogMetrics.bytesWritten, bytes), { snapshot: next, bytes })
      )
    )
  })

export const isConflict = (error: unknown): boolean => Predicate.isTagged(error, "Conflict")
