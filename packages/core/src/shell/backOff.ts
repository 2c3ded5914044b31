/** The back-off of all packages: exponential, with full jitter, in real time. */
import { sleep } from "#effect"
import * as Effect from "effect/Effect"

export interface Backoff {
  /** The longest wait before the first retry. It doubles for each later one. */
  readonly firstMillis: number
  readonly maxMillis: number
}

/** For a lost race, where the winner is usually done at once. */
export const afterConflict: Backoff = { firstMillis: 1, maxMillis: 100 }

export const delayBefore = (retry: number, { firstMillis, maxMillis }: Backoff): number =>
  Math.floor(Math.random() * Math.min(firstMillis * 2 ** (retry - 1), maxMillis))

/**
 * Waits before a retry, counted from 1. It is for protocols that do more between two attempts than `retry` can, and for
 * core itself, where `Schedule` would add up to 2 kB to a page.
 */
export const backOff = (retry: number, backoff = afterConflict): Effect.Effect<void> => {
  const millis = delayBefore(retry, backoff)
  return millis > 0 ? sleep(millis) : Effect.void
}
