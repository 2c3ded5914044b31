import type { Counter } from "#effect"
import * as Metric from "effect/Metric"

const counter = (name: string, description: string): Counter<number> =>
  Metric.counter(`revlog_s3_${name}`, { description, incremental: true })

/** Counters over all stores of the process. Read one with `Metric.value`, or export them as any of Effect's. */
export const metrics = {
  requests: counter("requests", "Requests sent, retries included"),
  retries: counter("retries", "Requests sent again after a failure"),
  bytesSent: counter("bytes_sent", "Bytes of objects uploaded"),
  bytesReceived: counter("bytes_received", "Bytes of objects downloaded")
} as const
