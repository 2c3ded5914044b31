/** From what the kernel throws to tagged errors. */
import * as Effect from "effect/Effect"
import { type Facts, Failure } from "../kernel/Failure.js"
import * as RevlogErrors from "../RevlogError.js"
import { StaleSnapshot } from "../StoreError.js"

const Errors = { ...RevlogErrors, StaleSnapshot }

type ErrorOf = { readonly [Tag in keyof Facts]: InstanceType<(typeof Errors)[Tag]> }

const constructors: { readonly [Tag in keyof Facts]: new (facts: Facts[Tag]) => ErrorOf[Tag] } = Errors

export const errorOf = <Tag extends keyof Facts>({ tag, facts }: Failure<Tag>): ErrorOf[Tag] =>
  new constructors[tag](facts)

/** `E` is the caller's word for which failures the kernel can throw there. Anything else is a defect. */
export const raise = <E>(thrown: unknown): Effect.Effect<never, E> =>
  thrown instanceof Failure ? Effect.fail(errorOf(thrown) as E) : Effect.die(thrown)

/** Runs kernel code that reads no text, at once. */
export const settle = <A, E>(work: () => A): Effect.Effect<A, E> => {
  try {
    return Effect.succeed(work())
  } catch (thrown) {
    return raise(thrown)
  }
}
