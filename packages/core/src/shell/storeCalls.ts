/** Every call from core to a store goes through `request`, so that every backend gets spans and metrics. */
import { type Count, counting } from "#effect"
import * as Effect from "effect/Effect"
import type { ByteStoreService, OpenKeyOptions, Snapshot } from "../ByteStore.js"
import type { ByteRange } from "../kernel/bytes/ByteRange.js"
import * as RevlogMetrics from "../RevlogMetrics.js"
import type { StoreError } from "../StoreError.js"
import { traced } from "./telemetry.js"

export const request = <A, E>(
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
