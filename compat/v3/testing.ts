/** `#effect/testing` on Effect 3. `../v4/testing.ts` says what each name is for. */
import { isPlatformError } from "@effect/platform/Error"
import * as Arbitrary from "effect/Arbitrary"
import * as Cause from "effect/Cause"
import * as ConfigProvider from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import * as FastCheck from "effect/FastCheck"
import type * as Fiber from "effect/Fiber"
import type { Scheduler } from "effect/Scheduler"
import * as Schema from "effect/Schema"
import * as TestContext from "effect/TestContext"
import * as Tracer from "effect/Tracer"

export { FileTypeId, makeNoop as makeFileSystem } from "@effect/platform/FileSystem"
export { layer as posixPath } from "@effect/platform/Path"
export { boolean as configBoolean, string as configString } from "effect/Config"
export { fork as forkChild, withFiberRuntime as withFiber } from "effect/Effect"
export { isInterrupted as hasInterrupts } from "effect/Exit"
export { adjust as adjustTestClock } from "effect/TestClock"
export { isPlatformError }

export const timeoutTag = "TimeoutException"

export const withTestClock = <A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.provide(work, TestContext.TestContext)

export const withConfig =
  (values: Record<string, unknown>) =>
  <A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
    Effect.withConfigProvider(work, ConfigProvider.fromJson(values))

export const watchingSpans = <A, E, R>(
  work: Effect.Effect<A, E, R>,
  onSpan: (name: string, parent: string | undefined) => void
): Effect.Effect<A, E, R> =>
  Effect.flatMap(Effect.tracer, (inner) => {
    const span: Tracer.Tracer["span"] = (name, parent, ...rest) => {
      onSpan(name, parent._tag === "Some" && parent.value._tag === "Span" ? parent.value.name : undefined)
      return inner.span(name, parent, ...rest)
    }
    return Effect.withTracer(work, Tracer.make({ context: (run) => run(), span }))
  })

export const schedulerOn = (enqueue: (task: () => void) => void): Scheduler => ({
  shouldYield: () => false,
  scheduleTask: enqueue
})

export const poll = <A, E>(fiber: Fiber.RuntimeFiber<A, E>): Exit.Exit<A, E> | undefined =>
  fiber.unsafePoll() ?? undefined

export const interruptNow = (fiber: Fiber.RuntimeFiber<unknown, unknown>): void =>
  fiber.unsafeInterruptAsFork(fiber.id())

export const openNow = (latch: Effect.Latch): void => latch.unsafeOpen()

export const defectsOf = (cause: Cause.Cause<unknown>): Array<unknown> => [...Cause.defects(cause)]

export const failuresOf = <E>(cause: Cause.Cause<E>): Array<E> => [...Cause.failures(cause)]

export const sample = <A>(schema: Schema.Schema<A>, seed: number, count: number): ReadonlyArray<A> =>
  FastCheck.sample(Arbitrary.make(schema), { seed, numRuns: count })

export const statNumber: (value: number) => number | bigint = Number

export const refined = <A, I>(schema: Schema.Schema<A, I>, holds: (value: A) => boolean): Schema.Schema<A, I> =>
  schema.pipe(Schema.filter(holds))
