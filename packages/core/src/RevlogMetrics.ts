/** Counters that all revlogs share. Read them with `Metric.value`, or export them as any other Effect metric. */
import type { Counter } from "#effect"
import * as Metric from "effect/Metric"

const counter = (name: string, description: string): Counter<number> =>
  Metric.counter(`revlog_${name}`, { description, incremental: true })

/** Calls to a store's `open`, `read` and `commit`. */
export const storeRequests = counter("store_requests", "Opens, reads and commits asked of a store")

/** Bytes read from a store. */
export const bytesRead = counter("bytes_read", "Bytes read from a store")

/** Bytes in commits that landed. */
export const bytesWritten = counter("bytes_written", "Bytes committed to a store")

/** Commits that lost to another writer. */
export const conflicts = counter("conflicts", "Commits that lost to another writer")

/** Texts that were in a handle's cache, or were rebuilt from one that was. */
export const cacheHits = counter("cache_hits", "Texts found in the cache, or rebuilt from one that was")

/** Texts rebuilt from the bottom of their chain. */
export const cacheMisses = counter("cache_misses", "Texts rebuilt from the bottom of their chain")
