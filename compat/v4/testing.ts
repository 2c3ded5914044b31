/** `#effect/testing` on Effect 4: the differences that only tests meet. It is in no package. */
import * as Arbitrary from "effect/Arbitrary"
import * as Cause from "effect/Cause"
import * as ConfigProvider from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type * as Fiber from "effect/Fiber"
import type * as Latch from "effect/Latch"
import type { Scheduler } from "effect/Scheduler"
import * as Schema from "effect/Schema"
import * as TestClock from "effect/testing/TestClock"
import * as Tracer from "effect/Tracer"

export { Boolean as configBoolean, String as configString } from "effect/Config"
export { forkChild, withFiber } from "effect/Effect"
export { hasInterrupts } from "effect/Exit"
export { FileTypeId, makeNoop as makeFileSystem } from "effect/FileSystem"
export { layer as posixPath } from "effect/Path"
export { isPlatformError } from "effect/PlatformError"
export { adjust as adjustTestClock } from "effect/testing/TestClock"

export const timeoutTag = "TimeoutError"

export const withTestClock = <A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.provide(work, TestClock.layer())

export const withConfig =
  (values: Record<string, unknown>) =>
  <A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
    Effect.provideService(work, ConfigProvider.ConfigProvider, ConfigProvider.fromUnknown(values))

/** Tells `onSpan` the name of each span that `work` makes, and that of its parent. */
export const watchingSpans = <A, E, R>(
  work: Effect.Effect<A, E, R>,
  onSpan: (name: string, parent: string | undefined) => void
): Effect.Effect<A, E, R> => {
  const span: Tracer.Tracer["span"] = (options) => {
    const { name, parent } = options
    onSpan(name, parent._tag === "Some" && parent.value._tag === "Span" ? parent.value.name : undefined)
    return Tracer.nativeTracer.span(options)
  }
  return Effect.withTracer(work, Tracer.make({ span }))
}

/** A scheduler that hands every task to `enqueue`, and never makes a fiber yield. */
export const schedulerOn = (enqueue: (task: () => void) => void): Scheduler => ({
  executionMode: "async",
  shouldYield: () => false,
  makeDispatcher: () => ({ scheduleTask: enqueue, flush: () => {} })
})

export const poll = <A, E>(fiber: Fiber.Fiber<A, E>): Exit.Exit<A, E> | undefined => fiber.pollUnsafe()

export const interruptNow = (fiber: Fiber.Fiber<unknown, unknown>): void => fiber.interruptUnsafe()

export const openNow = (latch: Latch.Latch): void => void latch.openUnsafe()

export const defectsOf = (cause: Cause.Cause<unknown>): Array<unknown> =>
  cause.reasons.filter(Cause.isDieReason).map(({ defect }) => defect)

export const failuresOf = <E>(cause: Cause.Cause<E>): Array<E> =>
  cause.reasons.filter(Cause.isFailReason).map(({ error }) => error)

export const sample = <A>(schema: Schema.Codec<A>, seed: number, count: number): ReadonlyArray<A> =>
  Effect.runSync(Arbitrary.sampleEffect(Arbitrary.schema(schema), { seed, count }))

/** An inode's number or a count of links, as `File.Info` has it. */
export const statNumber: (value: number) => number | bigint = BigInt

export const refined = <A, I>(schema: Schema.Codec<A, I>, holds: (value: A) => boolean): Schema.Codec<A, I> =>
  schema.check(Schema.makeFilter(holds))
