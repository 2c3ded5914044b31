import { sleep } from "#effect"
import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import { metrics } from "../metrics.js"
import { couldNotConnect, isTransient, type RequestFailure, timedOut } from "../http/RequestFailure.js"

/** The failures to put up with. A server that is not there uses them up faster, so that it is reported in seconds. */
const usualPatience = 10

const costOf = (failure: RequestFailure): number =>
  failure.code === timedOut.code || failure.code === "RequestTimeTooSkewed" || !isTransient(failure)
    ? 5
    : couldNotConnect(failure)
      ? 2
      : 1

/** Waits before retry number `round`, from 0: exponentially longer, with full jitter. */
export const pause = (round: number): Effect.Effect<void> =>
  Effect.suspend(() => sleep(Math.random() * Math.min(25 * 2 ** round, 2000)))

/** For one operation: waits after each failure and gives `true`, until patience runs out. */
export const makeBackoff = (patience = usualPatience): ((failure: RequestFailure) => Effect.Effect<boolean>) => {
  let round = 0
  return (failure) => {
    patience -= costOf(failure)
    if (patience <= 0) return Effect.succeed(false)
    return pause(round++).pipe(Effect.andThen(Metric.update(metrics.retries, 1)), Effect.as(true))
  }
}

/** The answer to a HEAD has no body, and so no code to say that a 400 will pass. */
const mayBeThrottledHead = ({ status, code }: RequestFailure): boolean =>
  status === 400 && /^(BadRequest|Unknown|400)/.test(code)

/** For a request that does no harm when it arrives twice. */
export const retrying = <A>(
  request: Effect.Effect<A, RequestFailure>,
  patience?: number
): Effect.Effect<A, RequestFailure> =>
  Effect.suspend(() => {
    const backOff = makeBackoff(patience)
    return Effect.retry(request, {
      while: (failure) =>
        isTransient(failure) || mayBeThrottledHead(failure) ? backOff(failure) : Effect.succeed(false)
    })
  })
