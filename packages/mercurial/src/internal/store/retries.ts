import { retry } from "@revlog/core/internal"
import * as Effect from "effect/Effect"

export interface Tagged {
  readonly _tag: string
}

const maxAttempts = 6

/** Retries if a file was replaced between two reads, as when Mercurial splits a revlog. */
export const retryStale = <A, E extends Tagged, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  retry(work, { while: ({ _tag }, retry) => _tag === "StaleSnapshot" && retry < maxAttempts })

const maxUnknownOutcomes = 4

/** Retries idempotent work after a lost race or a lost reply. */
export const retryLost = <A, E extends Tagged, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.suspend(() => {
    let unknownOutcomes = 0
    return retry(work, {
      while: ({ _tag }) =>
        _tag === "OutcomeUnknown"
          ? ++unknownOutcomes <= maxUnknownOutcomes
          : _tag === "Conflict" || _tag === "StaleSnapshot"
    })
  })
