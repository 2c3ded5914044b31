/** Spans and counters. They are on the way of every small read, so they take as few steps as they can. */
import * as Context from "effect/Context"
import { liveServices } from "effect/DefaultServices"
import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import type * as Metric from "effect/Metric"
import { Tracer } from "effect/Tracer"

export type Count = (counter: Metric.Metric.Counter<number>, amount: number) => void

/** Gives `run` a plain function to count with, under the labels of the current fiber. */
export const counting = <A, E, R>(run: (count: Count) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime<A, E, R>((fiber) =>
    run((counter, amount) => counter.unsafeUpdate(amount, fiber.getFiberRef(FiberRef.currentMetricLabels)))
  )

const defaultTracer = Context.get(liveServices, Tracer)

/** A span costs more than reading a small revision, so there is none for the default tracer, which records nothing. */
export const traced = <A, E, R>(
  name: string,
  attributes: Record<string, unknown>,
  run: () => Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime<A, E, R>((fiber) =>
    fiber.currentTracer === defaultTracer
      ? run()
      : Effect.withSpan(Effect.suspend(run), name, { attributes, captureStackTrace: false })
  )
