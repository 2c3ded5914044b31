import { callback } from "#effect"
import type { S3Client } from "@aws-sdk/client-s3"
import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import { metrics } from "../metrics.js"
import type { Client } from "./client.js"
import { failureOf, noCredentialsInTime, type RequestFailure, timedOut } from "./RequestFailure.js"
import { Watchdog } from "./Watchdog.js"

/** One exchange with the server. Its command goes through `prepare`, with this watchdog. */
type Exchange<A> = (client: S3Client, watchdog: Watchdog, options: { abortSignal: AbortSignal }) => Promise<A>

/** Runs an exchange once. A timeout or an interruption aborts it. */
export type Send = <A>(exchange: Exchange<A>, uploadSize?: number) => Effect.Effect<A, RequestFailure>

const isWrongRegion = ({ status = 0, code }: RequestFailure): boolean =>
  status === 301 ||
  status === 307 ||
  (status === 400 && /^(AuthorizationHeaderMalformed|IllegalLocation|BadRequest|Unknown|400)/.test(code))

export const makeSender = (client: Client, timeoutMillis: number): Send => {
  const uploads = new Set<Watchdog>()
  const run = <A>(exchange: Exchange<A>, uploadSize: number): Effect.Effect<A, RequestFailure> =>
    callback((resume) => {
      const controller = new AbortController()
      const abort = (): void => {
        watchdog.stop()
        controller.abort()
      }
      const watchdog = new Watchdog(timeoutMillis, uploads, uploadSize, () => {
        resume(Effect.fail(watchdog.hasStarted ? timedOut : noCredentialsInTime))
        abort()
      })
      exchange(client.current(), watchdog, { abortSignal: controller.signal })
        .finally(() => watchdog.stop())
        .then(
          (reply) => resume(Effect.succeed(reply)),
          (thrown) => resume(Effect.fail(failureOf(thrown)))
        )
      return Effect.sync(abort)
    })

  return (exchange, uploadSize = 0) => {
    const once = Metric.update(metrics.requests, 1).pipe(
      Effect.andThen(Metric.update(metrics.bytesSent, uploadSize)),
      Effect.andThen(run(exchange, uploadSize))
    )
    return Effect.catchIf(
      once,
      (failure) => isWrongRegion(failure) && failure.region !== undefined && client.moveTo(failure.region),
      () => once
    )
  }
}
