/** From the words of a command line to the work that they ask for. */
import * as CliConfig from "effect/cli/CliConfig"
import * as CliOutput from "effect/cli/CliOutput"
import * as Command from "effect/cli/Command"
import * as Flag from "effect/cli/Flag"
import * as GlobalFlag from "effect/cli/GlobalFlag"
import type { HelpDoc } from "effect/cli/HelpDoc"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { homedir } from "node:os"
import { stripVTControlCharacters } from "node:util"
import manifest from "../../package.json" with { type: "json" }
import { WrongCall } from "../errors.js"
import { hasColour } from "../terminal/colour.js"
import { printLines } from "../terminal/output.js"
import { wrap } from "../terminal/wrap.js"
import { completionScript, shells } from "./completions.js"
import { flag } from "./parameters.js"
import type { Subcommand, Work } from "./Subcommand.js"
import { wrongCallOf } from "./wrongCall.js"

const description =
  "Reads and writes Mercurial's revision logs, on disk or in S3. S3 takes the usual AWS_* variables. " +
  "The exit status is 0; 1 for damaged, missing or refused; 2 for a wrong call."

const declare = (commands: ReadonlyArray<Subcommand>, accept: (work: Work) => Effect.Effect<void>) => {
  const completions = Flag.Literals("completions", shells).pipe(
    Flag.withMetavar("SHELL"),
    Flag.withDescription("Print a completion script."),
    Flag.optional
  )
  const version = GlobalFlag.Action({
    flag: flag("version", "Show the version."),
    run: () => accept(printLines([manifest.version]))
  })
  const root: Command.Command<"revlog", never> = Command.make("revlog", { completions }, ({ completions }) =>
    accept(
      Option.isSome(completions)
        ? printLines([completionScript(root, completions.value)])
        : Effect.fail(new WrongCall({ message: "A command is missing." }))
    )
  ).pipe(
    Command.withDescription(description),
    Command.withExamples(commands.map(({ name, examples }) => ({ command: `revlog ${name} ${examples[0]}` }))),
    Command.withSubcommands(commands.map(({ declare }) => declare(accept))),
    Command.withGlobalFlags([version])
  )
  return root
}

/** The parser takes any word that starts with a dash for an option, even the message of `-m "- one thing"`. */
const attachCommitValues = (words: ReadonlyArray<string>): Array<string> => {
  const [attached, rest]: [Array<string>, Array<string>] = [[], [...words]]
  while (rest.length > 0 && rest[0] !== "--") {
    const word = rest.shift()!
    const takesNext = /^(-[mud]|--(message|user|date))$/.test(word) && /^-(?!-?[a-z-]*(=|$))/.test(rest[0] ?? "")
    attached.push(takesNext ? `${word}=${rest.shift()}` : word.replace(/^(-[mud])(?=[^=])/, "$1="))
  }
  return [...attached, ...rest]
}

/** What people type for `--help`, `-l 5` and the like. */
const spellOut = (words: ReadonlyArray<string>): Array<string> => {
  const end = words.includes("--") ? words.indexOf("--") : words.length
  const spelled = words.map((word, at) => {
    if (at === 0 && /^(help|version|completions)(=|$)/.test(word)) return `--${word}`
    return at < end ? word.replace(/^(-G*[lr])(?=[^=])/, "$1=") : word
  })
  // Like `--help`, it ignores the rest.
  if (!spelled[0]?.startsWith("--completions")) return spelled
  return spelled.slice(0, spelled[0].includes("=") ? 1 : 2)
}

/** Over ssh, Mercurial runs `-R REPO serve --stdio`. */
const fromMercurial = (words: ReadonlyArray<string>): ReadonlyArray<string> =>
  words[0] === "-R" && words[2] === "serve"
    ? [...words.slice(2), "--", words[1]!.replace(/^~(?=\/|$)/, () => homedir())]
    : words

const helpLines = (help: HelpDoc): Array<string> =>
  CliOutput.defaultFormatter({ colors: hasColour(process.stdout) })
    .formatHelpDoc(help)
    // To the parser, an option that takes no value has an optional one.
    .replace(/ \S*\[=string]\S*/g, (shown) => " ".repeat(stripVTControlCharacters(shown).length))
    .split("\n")
    .flatMap(wrap)

export const parse = (commands: ReadonlyArray<Subcommand>, given: ReadonlyArray<string>): Effect.Effect<Work> =>
  Effect.suspend(() => {
    const words = fromMercurial(given)
    let asked: Work = Effect.void
    const accept = (work: Work) => Effect.sync(() => void (asked = work))
    const present = (event: CliOutput.Presenter.Event) => {
      if (event._tag === "InvalidInvocation") return accept(Effect.fail(wrongCallOf(event)))
      return event._tag === "Help" ? accept(printLines(helpLines(event.helpDoc))) : Effect.void
    }
    // It would use a terminal, files and other processes only for prompts and paths, which no command declares.
    const services = Context.empty().pipe(
      Context.add(CliConfig.CliConfig, { builtIns: [GlobalFlag.Help] }),
      Context.add(CliOutput.Presenter, { present })
    ) as Context.Context<Command.Environment>
    // Each declaration adds to the time of every start.
    const named = commands.find(({ name }) => name === words[0])
    return Command.runWith(
      declare(named ? [named] : commands, accept),
      manifest
    )(spellOut(words[0] === "commit" ? attachCommitValues(words) : words)).pipe(
      Effect.provideContext(services),
      Effect.catch((error) => (error._tag === "ShowHelp" ? Effect.void : Effect.die(error))),
      Effect.map(() => asked)
    )
  })
