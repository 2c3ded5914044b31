/** A command's revisions are arguments or, as `hg` users type them, values of `-r`. */
import type { Revlog } from "@revlog/core"
import * as Argument from "effect/cli/Argument"
import * as Flag from "effect/cli/Flag"
import * as Effect from "effect/Effect"
import { WrongCall } from "../errors.js"
import { argument, rev, revFlag } from "./parameters.js"

export const revArgument = (name: string, what: string): Argument.Argument<Revlog.RevisionId | undefined> =>
  Argument.withDefault(argument(name, rev, `${what}: tip, a number, or the start of a node in hex.`), undefined)

export const revOptions = (
  description = "The same as the argument REV."
): Flag.Flag<ReadonlyArray<Revlog.RevisionId>> => revFlag.pipe(Flag.withDescription(description), Flag.atLeast(0))

/** The revision for each name: all from the arguments, or all from `-r`. */
export const chooseRevisions = <Name extends string>(
  given: Readonly<Record<Name, Revlog.RevisionId | undefined>>,
  options: ReadonlyArray<Revlog.RevisionId>,
  fallback?: Revlog.RevisionId
): Effect.Effect<Record<Name, Revlog.RevisionId>, WrongCall> => {
  const refuse = (message: string) => Effect.fail(new WrongCall({ message }))
  const entries = Object.entries<Revlog.RevisionId | undefined>(given)
  if (options.length > entries.length) return refuse("--rev is given too often.")
  if (options.length > 0 && entries.some(([, id]) => id !== undefined))
    return refuse("Give revisions as arguments or with --rev, not both.")
  const chosen = entries.map(([name, id], at) => [name, id ?? options[at] ?? fallback] as const)
  const missing = chosen.find(([, id]) => id === undefined)
  if (missing) return refuse(`${missing[0]} is missing.`)
  return Effect.succeed(Object.fromEntries(chosen) as Record<Name, Revlog.RevisionId>)
}
