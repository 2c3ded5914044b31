import { type Backoff, retry } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import { couldNotConnect, isTransient, type RequestFailure, timedOut } from "../http/RequestFailure.js"
import { metrics } from "../metrics.js"

/**
 * The retry budget of one operation. An unreachable server uses it up faster, so that it is reported within seconds.
 */
const defaultRetryBudget = 10

const costOf = (failure: RequestFailure): number =>
  failure.code === timedOut.code || failure.code === "RequestTimeTooSkewed" || !isTransient(failure)
    ? 5
    : couldNotConnect(failure)
      ? 2
      : 1

export const requestBackoff: Backoff = { firstMillis: 25, maxMillis: 2000 }

/** Gives a function that charges a failure to the budget of one operation, and says whether to retry. */
export const makeRetryBudget =
  (budget = defaultRetryBudget): ((failure: RequestFailure) => boolean) =>
  (failure) =>
    (budget -= costOf(failure)) > 0

export const countRetry: Effect.Effect<void> = Metric.update(metrics.retries, 1)

/** The answer to a HEAD has no body, so nothing says whether its 400 is transient. */
const mayBeThrottledHead = ({ status, code }: RequestFailure): boolean =>
  status === 400 && /^(BadRequest|Unknown|400)/.test(code)

/** Retries an idempotent request. */
export const retrying = <A>(
  request: Effect.Effect<A, RequestFailure>,
  retryBudget?: number
): Effect.Effect<A, RequestFailure> =>
  Effect.suspend(() => {
    const mayRetry = makeRetryBudget(retryBudget)
    let attempts = 0
    return retry(
      Effect.suspend(() => (attempts++ === 0 ? request : Effect.andThen(countRetry, request))),
      {
        while: (failure) => (isTransient(failure) || mayBeThrottledHead(failure)) && mayRetry(failure),
        backoff: requestBackoff
      }
    )
  })
