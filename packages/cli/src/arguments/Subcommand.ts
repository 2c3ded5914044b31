import * as Command from "effect/cli/Command"
import type * as Effect from "effect/Effect"
import type { FileSystem } from "effect/FileSystem"
import type { Path } from "effect/Path"
import type { Scope } from "effect/Scope"
import type { Failure } from "../errors.js"
import { type Buckets, withBuckets } from "../places/buckets.js"
import { bucketOptions } from "./parameters.js"

export type Services = FileSystem | Path | Scope

/** What a command line asks for. */
export type Work = Effect.Effect<unknown, Failure, Services>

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
  /** Declares the command to the parser. On a valid call, the parser only hands the work to `accept`. */
  readonly declare: (accept: (work: Work) => Effect.Effect<void>) => Command.Command<string, never>
}

export const subcommand = <const Config extends Command.Command.Config>(
  manual: Manual,
  config: Config,
  handler: (input: Command.Command.Config.Infer<Config>) => Effect.Effect<unknown, Failure, Services | Buckets>
): Subcommand => ({
  ...manual,
  declare: (accept) =>
    Command.make(manual.name, { input: config, buckets: bucketOptions }, ({ input, buckets }) =>
      accept(withBuckets(handler(input as Command.Command.Config.Infer<Config>), buckets))
    ).pipe(
      Command.withShortDescription(manual.summary),
      Command.withDescription(`${manual.summary}. ${manual.details}`),
      Command.withExamples(manual.examples.map((example) => ({ command: `revlog ${manual.name} ${example}` })))
    )
})
