import * as Command from "@effect/cli/Command"
import * as CommandDescriptor from "@effect/cli/CommandDescriptor"
import type { FileSystem } from "@effect/platform/FileSystem"
import type { Path } from "@effect/platform/Path"
import * as Terminal from "@effect/platform/Terminal"
import * as Effect from "effect/Effect"
import type { Scope } from "effect/Scope"
import type { Simplify } from "effect/Types"
import { type Failure, WrongCall } from "../errors.js"
import { type BucketOptions, type Buckets, withBuckets } from "../places/buckets.js"
import { arrange } from "./arrange.js"
import { bucketOptions } from "./parameters.js"
import { cliConfig, paragraphsOf, parametersOf } from "./syntax.js"

export type Services = FileSystem | Path | Scope

/** What `--help` says of a command, besides its parameters. */
export interface Manual {
  readonly name: string
  /** One line, for the list of commands. */
  readonly summary: string
  readonly details: string
  /** What follows `revlog NAME`. */
  readonly examples: readonly [string, ...Array<string>]
}

export interface Subcommand extends Manual {
  readonly descriptor: () => CommandDescriptor.Command<unknown>
  readonly run: (words: ReadonlyArray<string>) => Effect.Effect<void, Failure, Services>
}

/** The parser asks for a terminal, but uses it only to prompt, which no command does. */
const noPrompts = Terminal.Terminal.of({
  columns: Effect.succeed(80),
  rows: Effect.succeed(24),
  isTTY: Effect.succeed(false),
  readInput: Effect.dieMessage("No command prompts"),
  readLine: Effect.dieMessage("No command prompts"),
  display: () => Effect.void
})

export const subcommand = <const Config extends Command.Command.Config>(
  manual: Manual,
  config: Config,
  handler: (input: Simplify<Command.Command.ParseConfig<Config>>) => Effect.Effect<unknown, Failure, Services | Buckets>
): Subcommand => {
  const descriptor = () =>
    CommandDescriptor.withDescription(
      Command.make(manual.name, { input: config, buckets: bucketOptions }).descriptor,
      manual.summary
    )
  const run = Effect.fnUntraced(function* (words: ReadonlyArray<string>) {
    const command = descriptor()
    const arranged = yield* arrange(parametersOf(command), words)
    const directive = yield* CommandDescriptor.parse(command, [manual.name, ...arranged], cliConfig).pipe(
      Effect.provideService(Terminal.Terminal, noPrompts),
      Effect.mapError(({ error }) => new WrongCall({ message: paragraphsOf(error).join(" ") }))
    )
    // `arrange` lets none of the parser's built-in options through.
    if (directive._tag !== "UserDefined") return
    const { input, buckets } = directive.value as { input: Parameters<typeof handler>[0]; buckets: BucketOptions }
    yield* withBuckets(handler(input), buckets)
  })
  return { ...manual, descriptor, run }
}
