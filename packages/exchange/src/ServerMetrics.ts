/** Counters that all servers share. Read them with `Metric.value`, or export them as any other Effect metric. */
import type { Counter } from "#effect"
import * as Metric from "effect/Metric"

const counter = (name: string, description: string, incremental = true): Counter<number> =>
  Metric.counter(`revlog_server_${name}`, { description, incremental })

/** Requests that have ended. */
export const requests = counter("requests", "Requests that have ended")

/** Requests that were refused. */
export const refusals = counter("refusals", "Requests that were refused")

/** Requests in which the server has failed. */
export const failures = counter("failures", "Requests in which the server has failed")

/** Requests that are under way. It falls too. */
export const active = counter("active", "Requests that are under way", false)

/** The milliseconds that all requests have taken. */
export const millis = counter("millis", "Milliseconds that requests have taken")

/** Bytes read from clients. */
export const bytesReceived = counter("bytes_received", "Bytes read from clients")

/** Bytes sent to clients. */
export const bytesSent = counter("bytes_sent", "Bytes sent to clients")

/** Pushes that have changed a repository. */
export const pushes = counter("pushes", "Pushes that have changed a repository")
