/** `#effect` on Effect 3. `../v4/effect.ts` says what each name is for. */
import * as Cause from "effect/Cause"
import * as Channel from "effect/Channel"
import * as Chunk from "effect/Chunk"
import * as Clock from "effect/Clock"
import type * as Config from "effect/Config"
import * as Context from "effect/Context"
import { liveServices } from "effect/DefaultServices"
import * as Effect from "effect/Effect"
import type * as Either from "effect/Either"
import type * as Fiber from "effect/Fiber"
import * as FiberRef from "effect/FiberRef"
import type * as Metric from "effect/Metric"
import type * as Option from "effect/Option"
import * as Runtime from "effect/Runtime"
import * as Schedule from "effect/Schedule"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { Tracer } from "effect/Tracer"

export type { ConfigError } from "effect/ConfigError"
export { Tag as Service } from "effect/Context"
export { decodeUnknown as durationFrom, type DurationInput } from "effect/Duration"
export {
  async as callback,
  catchAll,
  catchAllCause as catchCause,
  either as resultOf,
  forkDaemon as forkDetach,
  gen as genWith,
  makeLatch,
  withClock,
  unsafeMakeSemaphore as makeSemaphore
} from "effect/Effect"
export { scoped as scopedLayer, unwrapEffect as unwrapLayer } from "effect/Layer"
export { fromNullable as fromNullishOr } from "effect/Option"
export { extend as provideScope } from "effect/Scope"

export type ConfigWrap<A> = Config.Config.Wrap<A>
export type Counter<A extends number> = Metric.Metric.Counter<A>

export const yieldNow: Effect.Effect<void> = Effect.yieldNow()

export const fromResult = <A, E>(result: Either.Either<A, E>): Effect.Effect<A, E> => result

export const soleFailureOf = <E>(cause: Cause.Cause<E>): E | undefined =>
  Cause.isFailType(cause) ? cause.error : undefined

export interface FiberLocal<A> {
  readonly get: Effect.Effect<A>
  readonly within: <B, E, R>(work: Effect.Effect<B, E, R>, change: (value: A) => A) => Effect.Effect<B, E, R>
}

export const fiberLocal = <A>(_name: string, initial: A): FiberLocal<A> => {
  const ref = FiberRef.unsafeMake(initial)
  return { get: FiberRef.get(ref), within: (work, change) => Effect.locallyWith(work, ref, change) }
}

export type Fork = <A, E>(work: Effect.Effect<A, E>) => Fiber.Fiber<A, E>

export const forker: Effect.Effect<Fork> = Effect.map(
  Effect.runtime(),
  (runtime) => (work) => Runtime.runFork(runtime, work, { immediate: false })
)

const realClock = Clock.make()

export const inRealTime = <A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withClock(work, realClock)

export const sleep = (millis: number): Effect.Effect<void> => inRealTime(Effect.sleep(millis))

export type Count = (counter: Counter<number>, amount: number) => void

export const counting = <A, E, R>(run: (count: Count) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime<A, E, R>((fiber) =>
    run((counter, amount) => counter.unsafeUpdate(amount, fiber.getFiberRef(FiberRef.currentMetricLabels)))
  )

const defaultTracer = Context.get(liveServices, Tracer)

export const withTracing = <A, E, R>(run: (isRecorded: boolean) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiberRuntime<A, E, R>((fiber) => run(fiber.currentTracer !== defaultTracer))

export const inSpan =
  (name: string, attributes: Record<string, unknown> = {}) =>
  <A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
    Effect.withSpan(work, name, { attributes, captureStackTrace: false })

// Stream's own forms of these three would add 10 kB to a browser's bundle, for concurrency that they do not use.
export const streamOf = <A>(items: ReadonlyArray<A>): Stream.Stream<A> => Stream.fromChunk(Chunk.unsafeFromArray(items))

export const unwrapStream = <A, E, E2, R>(
  effect: Effect.Effect<Stream.Stream<A, E>, E2, R>
): Stream.Stream<A, E | E2, R> => Stream.fromChannel(Channel.unwrap(Effect.map(effect, Stream.toChannel)))

export const paginate = <S, A, E = never, R = never>(
  start: S,
  page: (state: S) => Effect.Effect<readonly [ReadonlyArray<A>, Option.Option<S>], E, R>
): Stream.Stream<A, E, R> => {
  const from = (state: S): Channel.Channel<Chunk.Chunk<A>, unknown, E, unknown, void, unknown, R> =>
    Channel.flatMap(Channel.fromEffect(page(state)), ([items, next]) => {
      const rest = () => (next._tag === "Some" ? from(next.value) : Channel.void)
      return items.length === 0 ? rest() : Channel.flatMap(Channel.write(Chunk.unsafeFromArray(items)), rest)
    })
  return Stream.fromChannel(Channel.suspend(() => from(start)))
}

export const runCollect = <A, E, R>(stream: Stream.Stream<A, E, R>): Effect.Effect<Array<A>, E, R> =>
  Effect.map(Stream.runCollect(stream), (items) => [...items])

export const runForEachArray = <A, E, R, X, E2, R2>(
  stream: Stream.Stream<A, E, R>,
  use: (batch: ReadonlyArray<A>) => Effect.Effect<X, E2, R2>
): Effect.Effect<void, E | E2, R | R2> => Stream.runForEachChunk(stream, (batch) => use(Chunk.toReadonlyArray(batch)))

export const pullFrom = <A, E, R>(
  stream: Stream.Stream<A, E, R>
): Effect.Effect<Effect.Effect<ReadonlyArray<A> | undefined, E>, never, R | Scope.Scope> =>
  Effect.zipWith(Stream.toPull(stream), Effect.context<R>(), (pull, context) =>
    Effect.matchEffect(Effect.provide(pull, context), {
      onSuccess: (batch) => Effect.succeed(Chunk.toReadonlyArray(batch)),
      onFailure: (end) => (end._tag === "Some" ? Effect.fail(end.value) : Effect.succeed(undefined))
    })
  )

export const scopedStream = <A, E, E2>(
  effect: Effect.Effect<Stream.Stream<A, E>, E2, Scope.Scope>
): Stream.Stream<A, E | E2> => Stream.unwrapScoped(effect)

export const mapBatches = <A, E, B, E2>(
  stream: Stream.Stream<A, E>,
  map: (batch: ReadonlyArray<A>) => Effect.Effect<ReadonlyArray<B>, E2>
): Stream.Stream<B, E | E2> =>
  Stream.mapChunksEffect(stream, (batch) => Effect.map(map(Chunk.toReadonlyArray(batch)), Chunk.unsafeFromArray))

export const scheduleOf = (millis: (recurrence: number) => number): Schedule.Schedule<number> =>
  Schedule.addDelay(Schedule.forever, (output) => millis(output + 1))
