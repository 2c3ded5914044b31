import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import { metrics } from "../metrics.js"
import { failureOf, type RequestFailure, timedOut } from "./RequestFailure.js"

/** One exchange with the server. It calls `received` for each part of a body, which restarts its clock. */
type Exchange<A> = (options: { abortSignal: AbortSignal }, received: (bytes: number) => void) => Promise<A>

/** Runs an exchange once, when there is room for it. A timeout or an interruption aborts it. */
export type Send = <A>(exchange: Exchange<A>, uploadSize?: number) => Effect.Effect<A, RequestFailure>

/** An upload shows no progress, so it is given the time that a slow line needs. */
const slowestBytesPerMilli = 65_536 / 1000
const longestTimer = 2 ** 31 - 1

const run = <A>(exchange: Exchange<A>, timeoutMillis: number): Effect.Effect<A, RequestFailure> =>
  Effect.async((resume) => {
    const controller = new AbortController()
    const giveUp = (): void => {
      resume(Effect.fail(timedOut))
      controller.abort()
    }
    const timer = setTimeout(giveUp, Math.min(timeoutMillis, longestTimer))
    let downloadSize = 0
    const received = (bytes: number): void => {
      downloadSize += bytes
      timer.refresh()
    }
    exchange({ abortSignal: controller.signal }, received)
      .finally(() => clearTimeout(timer))
      .then(
        (reply) => resume(Effect.as(Metric.incrementBy(metrics.bytesReceived, downloadSize), reply)),
        (thrown) => resume(Effect.fail(failureOf(thrown)))
      )
    return Effect.sync(() => {
      clearTimeout(timer)
      controller.abort()
    })
  })

export const makeSender = (timeoutMillis: number, concurrency: number): Send => {
  const slots = Effect.unsafeMakeSemaphore(concurrency)
  return (exchange, uploadSize = 0) =>
    Metric.increment(metrics.requests).pipe(
      Effect.zipRight(Metric.incrementBy(metrics.bytesSent, uploadSize)),
      Effect.zipRight(run(exchange, timeoutMillis + uploadSize / slowestBytesPerMilli)),
      slots.withPermits(1)
    )
}
