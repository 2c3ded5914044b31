/** From what the kernel throws to tagged errors. */
import * as Effect from "effect/Effect"
import { type Facts, Failure, isFailure } from "../kernel/Failure.js"
import * as RevlogErrors from "../RevlogError.js"
import { StaleSnapshot } from "../StoreError.js"

const Errors = { ...RevlogErrors, StaleSnapshot }

export type ErrorOf = { readonly [Tag in keyof Facts]: InstanceType<(typeof Errors)[Tag]> }

const constructors: { readonly [Tag in keyof Facts]: new (facts: Facts[Tag]) => ErrorOf[Tag] } = Errors

export const errorOf = <Tag extends keyof Facts>({ tag, facts }: Failure<Tag>): ErrorOf[Tag] =>
  new constructors[tag](facts)

/** The tags of the errors that some kernel code may throw. */
export type ErrorTags<Tag extends keyof Facts> = ReadonlyArray<Tag>

export const lookupErrors = ["AmbiguousPrefix", "CorruptRevlog", "RevisionNotFound"] as const
export const openErrors = ["CorruptRevlog", "InvalidArgument", "LimitExceeded", "NotARevlog", "UnknownFormat"] as const
export const readErrors = [
  ...lookupErrors,
  ...openErrors,
  "CensoredRevision",
  "ExternalTextUnavailable",
  "StaleSnapshot",
  "UnknownFlags"
] as const
export const writeErrors = [...readErrors, "CannotStore", "NodeCollision"] as const

/** Fails with the tagged error for what the kernel threw, if its tag is `expected`. Anything else is a defect. */
export const raise = <Tag extends keyof Facts>(
  expected: ErrorTags<Tag>,
  thrown: unknown
): Effect.Effect<never, ErrorOf[Tag]> => {
  for (const tag of expected) if (isFailure(thrown, tag)) return Effect.fail(errorOf(thrown))
  return Effect.die(thrown instanceof Failure ? errorOf(thrown) : thrown)
}

/** Runs kernel code that never suspends. */
export const settle = <A, Tag extends keyof Facts>(
  expected: ErrorTags<Tag>,
  work: () => A
): Effect.Effect<A, ErrorOf[Tag]> => {
  try {
    return Effect.succeed(work())
  } catch (thrown) {
    return raise(expected, thrown)
  }
}
