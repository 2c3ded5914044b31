/** `#effect/callers` on Effect 4. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"

/** The services, the span and the settings that a fiber runs with. */
export type Caller = Context.Context<never>

export const currentCaller: Effect.Effect<Caller> = Effect.context<never>()

/** Runs work that several callers share, in the first one's fiber or a fork of it, with only what they all have. */
export const onBehalfOf = <A, E, R>(
  [first, ...others]: ReadonlyArray<Caller>,
  work: Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> => {
  if (!first || others.every((other) => other === first)) return work
  const isFirstsOwn = (key: string, value: unknown): boolean =>
    first.mapUnsafe.get(key) === value && others.some((other) => other.mapUnsafe.get(key) !== value)
  return Effect.updateContext(work, (context: Context.Context<R>) =>
    Context.makeUnsafe<R>(new Map([...context.mapUnsafe].filter(([key, value]) => !isFirstsOwn(key, value))))
  )
}
