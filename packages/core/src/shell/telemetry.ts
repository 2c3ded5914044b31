import { inSpan, withTracing } from "#effect"
import * as Effect from "effect/Effect"

/**
 * Runs an operation in a span, unless the tracer is the default one, which records nothing. A span costs more than a
 * small read.
 */
export const traced = <A, E, R>(
  name: string,
  attributes: Record<string, unknown>,
  run: () => Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> =>
  withTracing((isRecorded) => (isRecorded ? inSpan(name, attributes)(Effect.suspend(run)) : run()))
