/** Converts what the kernel throws into tagged errors. */
import * as Effect from "effect/Effect"
import { type ErrorFields, isKernelError, KernelError } from "../kernel/KernelError.js"
import * as RevlogErrors from "../RevlogError.js"
import { StaleSnapshot } from "../StoreError.js"

const Errors = { ...RevlogErrors, StaleSnapshot }

export type ErrorOf = { readonly [Tag in keyof ErrorFields]: InstanceType<(typeof Errors)[Tag]> }

const constructors: { readonly [Tag in keyof ErrorFields]: new (fields: ErrorFields[Tag]) => ErrorOf[Tag] } = Errors

export const errorOf = <Tag extends keyof ErrorFields>({ tag, fields }: KernelError<Tag>): ErrorOf[Tag] =>
  new constructors[tag](fields)

/** The tags of the errors that some kernel code may throw. */
export type ErrorTags<Tag extends keyof ErrorFields> = ReadonlyArray<Tag>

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
export const failWith = <Tag extends keyof ErrorFields>(
  expected: ErrorTags<Tag>,
  thrown: unknown
): Effect.Effect<never, ErrorOf[Tag]> => {
  for (const tag of expected) if (isKernelError(thrown, tag)) return Effect.fail(errorOf(thrown))
  return Effect.die(thrown instanceof KernelError ? errorOf(thrown) : thrown)
}

/** Runs kernel code that never suspends. */
export const runKernel = <A, Tag extends keyof ErrorFields>(
  expected: ErrorTags<Tag>,
  work: () => A
): Effect.Effect<A, ErrorOf[Tag]> => {
  try {
    return Effect.succeed(work())
  } catch (thrown) {
    return failWith(expected, thrown)
  }
}
