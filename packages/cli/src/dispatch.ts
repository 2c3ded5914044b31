import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { Scope } from "effect/Scope"
import { adviceFor } from "./advice.js"
import { parse } from "./arguments/parse.js"
import type { Services } from "./arguments/Subcommand.js"
import { commands } from "./commands/index.js"
import { complain, note } from "./terminal/output.js"

const explainWrongCall = Effect.fnUntraced(function* (word: string | undefined) {
  const command = commands.find(({ name }) => name === word)
  if (command) yield* note(`Example: revlog ${command.name} ${command.examples[0]}`)
  else yield* note(`Commands: ${commands.map(({ name }) => name).join(", ")}`)
  yield* note(`See: revlog ${command ? `${command.name} ` : ""}--help`)
})

/** Runs a command line, says what went wrong if anything did, and gives the exit status. */
export const dispatch = (words: ReadonlyArray<string>): Effect.Effect<number, never, Exclude<Services, Scope>> =>
  Effect.scoped(Effect.flatten(parse(commands, words))).pipe(
    Effect.as(0),
    Effect.catch(
      Effect.fnUntraced(function* (failure) {
        if (failure._tag === "ProblemsFound") return 1
        yield* complain(failure.message)
        if (failure._tag === "WrongCall") return yield* Effect.as(explainWrongCall(words[0]), 2)
        const advice = adviceFor(failure)
        if (advice !== undefined) yield* note(advice)
        return 1
      })
    ),
    Effect.catchDefect(
      Effect.fnUntraced(function* (defect) {
        yield* complain("This is a bug. Please report it, with the command and these lines:")
        yield* Effect.forEach(Cause.pretty(Cause.die(defect)).split("\n"), note)
        return 1
      })
    ),
    Effect.onInterrupt(() => complain("Interrupted."))
  )
