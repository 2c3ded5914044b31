/** `#effect` on Effect 4: what the two majors spell differently. `../v3/effect.ts` has the same names. */
import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import type * as Metric from "effect/Metric"
import * as Pull from "effect/Pull"
import * as Schedule from "effect/Schedule"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import * as Tracer from "effect/Tracer"

export type { ConfigError, Wrap as ConfigWrap } from "effect/Config"
export { fromInput as durationFrom, type Input as DurationInput } from "effect/Duration"
export {
  callback,
  catch as catchAll,
  catchCause,
  forkDetach,
  fromResult,
  result as resultOf,
  yieldNow
} from "effect/Effect"
export { make as makeLatch } from "effect/Latch"
export { effect as scopedLayer, unwrap as unwrapLayer } from "effect/Layer"
export type { Counter } from "effect/Metric"
export { fromNullishOr } from "effect/Option"
export { provide as provideScope } from "effect/Scope"
export { makeUnsafe as makeSemaphore } from "effect/Semaphore"
export { fromArray as streamOf, paginate, runCollect, runForEachArray } from "effect/Stream"

/** The base of a class that names a service. */
export const Service =
  <const Id extends string>(id: Id) =>
  <Self, Shape>(): Context.ServiceClass<Self, Id, Shape> =>
    Context.Service<Self, Shape>()(id)

/** `Effect.gen` for a method, whose generator needs `this`. */
export const genWith = <Self, Yielded extends Effect.Effect<unknown, unknown, unknown>, A>(
  self: Self,
  body: (this: Self) => Generator<Yielded, A, never>
): ReturnType<typeof Effect.gen<Yielded, A>> => Effect.gen({ self }, body)

/** The error of a cause that holds nothing else. */
export const soleFailureOf = <E>({ reasons }: Cause.Cause<E>): E | undefined =>
  reasons.length === 1 && Cause.isFailReason(reasons[0]!) ? reasons[0].error : undefined

/** A value that a fiber hands down to those that it forks. */
export interface FiberLocal<A> {
  readonly get: Effect.Effect<A>
  readonly within: <B, E, R>(work: Effect.Effect<B, E, R>, change: (value: A) => A) => Effect.Effect<B, E, R>
}

let locals = 0

export const fiberLocal = <A>(name: string, initial: A): FiberLocal<A> => {
  const reference = Context.Reference(`revlog/${name}/${++locals}`, { defaultValue: () => initial })
  return { get: reference, within: (work, change) => Effect.updateService(work, reference, change) }
}

/** Starts a fiber with no parent, which begins only once its caller has waited for something. */
export type Fork = <A, E>(work: Effect.Effect<A, E>) => Fiber.Fiber<A, E>

/** Gives a plain function to fork with, on the current services. */
export const forker: Effect.Effect<Fork> = Effect.map(
  Effect.context<never>(),
  (context) => (work) => Effect.runForkWith(context)(Effect.flatMap(Effect.yieldNow, () => work))
)

export const withClock = <A, E, R>(work: Effect.Effect<A, E, R>, clock: Clock.Clock): Effect.Effect<A, E, R> =>
  Effect.provideService(work, Clock.Clock, clock)

/** Runs `work` on the real clock, even under a `TestClock`. */
export const inRealTime = <A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  withClock(work, Clock.Clock.defaultValue())

/** Other processes, servers and disks do not follow a `TestClock`. */
export const sleep = (millis: number): Effect.Effect<void> => inRealTime(Effect.sleep(millis))

export type Count = (counter: Metric.Counter<number>, amount: number) => void

/** Gives `run` a plain function to count with, under the labels of the current fiber. */
export const counting = <A, E, R>(run: (count: Count) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiber(({ context }) => run((counter, amount) => counter.updateUnsafe(amount, context)))

/** Tells `run` whether the tracer is any but the default one, which records nothing. */
export const withTracing = <A, E, R>(run: (isRecorded: boolean) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiber((fiber) => run(fiber.getRef(Tracer.Tracer) !== Tracer.nativeTracer))

/** Without a stack trace, which costs more than most work does. */
export const inSpan =
  (name: string, attributes: Record<string, unknown> = {}) =>
  <A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
    Effect.withSpan(work, name, { attributes, captureStackTrace: false })

/** The stream that an effect gives. */
export const unwrapStream: <A, E, E2, R>(
  effect: Effect.Effect<Stream.Stream<A, E>, E2, R>
) => Stream.Stream<A, E | E2, R> = Stream.unwrap

/** Gives a way to take the next batch of a stream, which is `undefined` at its end. */
export const pullFrom = <A, E, R>(
  stream: Stream.Stream<A, E, R>
): Effect.Effect<Effect.Effect<ReadonlyArray<A> | undefined, E>, never, R | Scope.Scope> =>
  Effect.map(
    Stream.toPull(stream),
    (pull) => Pull.catchDone(pull, () => Effect.undefined) as Effect.Effect<ReadonlyArray<A> | undefined, E>
  )

/** A stream whose scope lasts until it ends. */
export const scopedStream: <A, E, E2>(
  effect: Effect.Effect<Stream.Stream<A, E>, E2, Scope.Scope>
) => Stream.Stream<A, E | E2> = Stream.unwrap

/** Maps each batch of a stream as a whole. */
export const mapBatches = <A, E, B, E2>(
  stream: Stream.Stream<A, E>,
  map: (batch: ReadonlyArray<A>) => Effect.Effect<ReadonlyArray<B>, E2>
): Stream.Stream<B, E | E2> => Stream.flattenIterable(Stream.mapEffect(Stream.chunks(stream), map))

/** A schedule that never ends, and waits `millis(n)` before its nth recurrence, counted from 1. */
export const scheduleOf = (millis: (recurrence: number) => number): Schedule.Schedule<number> =>
  Schedule.addDelay(Schedule.forever, ({ output }) => Effect.sync(() => millis(output + 1)))
