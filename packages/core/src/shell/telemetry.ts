import { inSpan, withTracing } from "#effect"
import * as Effect from "effect/Effect"

/** A span costs more than reading a small revision, so there is none for the default tracer, which records nothing. */
export const traced = <A, E, R>(
  name: string,
  attributes: Record<string, unknown>,
  run: () => Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> =>
  withTracing((isRecorded) => (isRecorded ? inSpan(name, attributes)(Effect.suspend(run)) : run()))
