/** A command's revisions are arguments or, as `hg` users type them, values of `-r`. */
import type { Revlog } from "@revlog/core"
import * as Argument from "effect/cli/Argument"
import * as Flag from "effect/cli/Flag"
import * as Effect from "effect/Effect"
import { WrongCall } from "../errors.js"
import { argument, rev, revFlag, revOrName } from "./parameters.js"
import type { RevOrName } from "./values.js"
import { mustBe } from "./wrongCall.js"

export const revArgument = (name: string, what: string): Argument.Argument<Revlog.RevisionId | undefined> =>
  Argument.withDefault(argument(name, rev, `${what}: tip, a number, or the start of a node in hex.`), undefined)

export const revOrNameArgument = (name: string, what: string): Argument.Argument<RevOrName | undefined> =>
  Argument.withDefault(
    argument(name, revOrName, `${what}: tip, a number, the start of a node in hex, or a bookmark, tag or branch.`),
    undefined
  )

const sameAsArgument = "The same as the argument REV."

export const revOptions = (): Flag.Flag<ReadonlyArray<Revlog.RevisionId>> =>
  revFlag(rev).pipe(Flag.withDescription(sameAsArgument), Flag.atLeast(0))

export const revOrNameOptions = (description = sameAsArgument): Flag.Flag<ReadonlyArray<RevOrName>> =>
  revFlag(revOrName).pipe(Flag.withDescription(description), Flag.atLeast(0))

/**
 * Refuses a bookmark, tag or branch name, which a lone revlog does not have. `parameter` names the argument in the
 * message.
 */
export const refuseName = (parameter: string, { id, word }: RevOrName): Effect.Effect<Revlog.RevisionId, WrongCall> =>
  id === undefined ? Effect.fail(new WrongCall({ message: mustBe(parameter, rev.expected, word) })) : Effect.succeed(id)

/** The revision for each name: all from the arguments, or all from `-r`. */
export const chooseRevisions = <Name extends string, Id>(
  given: Readonly<Record<Name, NoInfer<Id> | undefined>>,
  options: ReadonlyArray<Id>,
  fallback?: NoInfer<Id>
): Effect.Effect<Record<Name, Id>, WrongCall> => {
  const refuse = (message: string) => Effect.fail(new WrongCall({ message }))
  const entries = Object.entries<Id | undefined>(given)
  if (options.length > entries.length) return refuse("--rev is given too often.")
  if (options.length > 0 && entries.some(([, id]) => id !== undefined))
    return refuse("Give revisions as arguments or with --rev, not both.")
  const chosen = entries.map(([name, id], at) => [name, id ?? options[at] ?? fallback] as const)
  const missing = chosen.find(([, id]) => id === undefined)
  if (missing) return refuse(`${missing[0]} is missing.`)
  return Effect.succeed(Object.fromEntries(chosen) as Record<Name, Id>)
}
