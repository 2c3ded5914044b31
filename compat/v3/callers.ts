/** `#effect/callers` on Effect 3. `../v4/callers.ts` says what each name is for. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as FiberRef from "effect/FiberRef"
import * as FiberRefs from "effect/FiberRefs"

export type Caller = FiberRefs.FiberRefs

export const currentCaller: Effect.Effect<Caller> = Effect.getFiberRefs

export const onBehalfOf = <A, E, R>(
  [first, ...others]: ReadonlyArray<Caller>,
  work: Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> => {
  if (!first || others.length === 0) return work
  const commonValue = (ref: FiberRef.FiberRef<unknown>, value: unknown): unknown => {
    const [own, theirs] = [FiberRefs.getOrDefault(first, ref), others.map((it) => FiberRefs.getOrDefault(it, ref))]
    if (value !== own || theirs.every((it) => it === own)) return value
    const initial = FiberRefs.getOrDefault(FiberRefs.empty(), ref)
    if (!Context.isContext(own) || !Context.isContext(initial)) return initial
    // Services are in one such reference, and the clock and the tracer in another.
    const common = [...own.unsafeMap].filter(([key, service]) =>
      theirs.every((it) => Context.isContext(it) && it.unsafeMap.get(key) === service)
    )
    return Context.unsafeMake(new Map([...initial.unsafeMap, ...common]))
  }
  return Effect.flatMap(Effect.getFiberRefs, (current) =>
    [...first.locals.keys()].reduce((inner, ref) => {
      const value: unknown = FiberRefs.getOrDefault(current, ref)
      const common = commonValue(ref, value)
      return common === value ? inner : Effect.locally(inner, ref, common)
    }, work)
  )
}
