import { catchAll, inRealTime, scheduleOf, withClock } from "#effect"
import * as Effect from "effect/Effect"
import { afterConflict, type Backoff, delayBefore } from "./backOff.js"

export interface RetryOptions<E> {
  /** Asked once for each failure. */
  readonly while: (error: E, retry: number) => boolean
  readonly backoff?: Backoff
}

/** `Effect.retry` with back-off. The first attempt runs without a schedule, which costs more than a small read does. */
export const retry = <A, E, R>(
  work: Effect.Effect<A, E, R>,
  { while: isRetried, backoff = afterConflict }: RetryOptions<E>
): Effect.Effect<A, E, R> =>
  catchAll(work, (first) =>
    Effect.clockWith((clock) => {
      let retries = 0
      const attempt = Effect.suspend(() => (retries === 0 ? Effect.fail(first) : withClock(work, clock)))
      const schedule = scheduleOf((retry) => delayBefore(retry, backoff))
      return inRealTime(Effect.retry(attempt, { schedule, while: (error: E) => isRetried(error, ++retries) }))
    })
  )

/** Makes the options for polling a lock. The timeout is for one holder: a lock that changes hands is busy, not stuck. */
export const whileHeld = <E>(holderIn: (error: E) => string | undefined, timeoutMillis: number): RetryOptions<E> => {
  let [last, since]: [string | undefined, number] = [undefined, 0]
  const isRetried = (holder: string | undefined): boolean => {
    if (holder !== last) [last, since] = [holder, performance.now()]
    return holder !== undefined && performance.now() - since < timeoutMillis
  }
  return { while: (error) => isRetried(holderIn(error)), backoff: { firstMillis: 2, maxMillis: 25 } }
}
