import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { Scope } from "effect/Scope"
import manifest from "../package.json" with { type: "json" }
import { adviceFor } from "./advice.js"
import { completionScripts } from "./arguments/completions.js"
import { commandHelp, overview, usageOf } from "./arguments/help.js"
import type { Services } from "./arguments/Subcommand.js"
import { didYouMean } from "./arguments/suggest.js"
import { commands } from "./commands/index.js"
import { type Failure, WrongCall } from "./errors.js"
import { paletteFor } from "./terminal/colour.js"
import { complain, note, printLines } from "./terminal/output.js"

const commandNamed = (name: string | undefined) => commands.find((command) => command.name === name)

const beforeDashes = (words: ReadonlyArray<string>): ReadonlyArray<string> =>
  words.includes("--") ? words.slice(0, words.indexOf("--")) : words

const printCompletions = (shell: string | undefined): Effect.Effect<unknown, Failure> => {
  const script = completionScripts.get(shell ?? "")
  return script
    ? printLines(script(commands))
    : new WrongCall({ message: "--completions takes one of bash, zsh, fish." })
}

const run = (words: ReadonlyArray<string>): Effect.Effect<unknown, Failure, Services> => {
  const [first, ...rest] = words
  if (first === undefined) return Effect.fail(new WrongCall({ message: "A command is missing." }))
  const palette = paletteFor(process.stdout)
  const options = beforeDashes(words)
  if (first === "help" || options.includes("--help") || options.includes("-h")) {
    const topic = commandNamed(first) ?? commandNamed(rest[0])
    return printLines(topic ? commandHelp(topic, palette) : overview(commands, palette))
  }
  if (first === "version" || options.includes("--version")) return printLines([manifest.version])
  const completions = /^(?:--)?completions(?:=(.*))?$/.exec(first)
  if (completions) return printCompletions(completions[1] ?? rest[0])

  const command = commandNamed(first)
  if (command) return command.run(rest)
  const message = first.startsWith("-")
    ? `The command must come before ${first}.${didYouMean(first, ["--help", "--version", "--completions"])}`
    : `There is no command "${first}".${didYouMean(
        first,
        commands.map(({ name }) => name)
      )}`
  return Effect.fail(new WrongCall({ message }))
}

const explainWrongCall = Effect.fnUntraced(function* (name: string | undefined) {
  const command = commandNamed(name)
  if (command) yield* note(`Usage: ${usageOf(command)}`)
  else yield* note(`Commands: ${commands.map(({ name }) => name).join(", ")}`)
  yield* note(`See: revlog ${command ? `${command.name} ` : ""}--help`)
})

/** Runs a command line, says what went wrong if anything did, and gives the exit status. */
export const dispatch = (words: ReadonlyArray<string>): Effect.Effect<number, never, Exclude<Services, Scope>> =>
  Effect.scoped(Effect.suspend(() => run(words))).pipe(
    Effect.as(0),
    Effect.catchAll(
      Effect.fnUntraced(function* (failure) {
        if (failure._tag === "ProblemsFound") return 1
        yield* complain(failure.message)
        if (failure._tag === "WrongCall") return yield* Effect.as(explainWrongCall(words[0]), 2)
        const advice = adviceFor(failure)
        if (advice !== undefined) yield* note(advice)
        return 1
      })
    ),
    Effect.catchAllDefect(
      Effect.fnUntraced(function* (defect) {
        yield* complain("This is a bug. Please report it, with the command and these lines:")
        yield* Effect.forEach(Cause.pretty(Cause.die(defect)).split("\n"), note)
        return 1
      })
    ),
    Effect.onInterrupt(() => complain("Interrupted."))
  )
