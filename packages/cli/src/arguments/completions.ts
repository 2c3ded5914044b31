import type * as Command from "effect/cli/Command"
import * as Completions from "effect/cli/Completions"
import * as GlobalFlag from "effect/cli/GlobalFlag"

export const shells = ["bash", "zsh", "fish"] as const

const path = { _tag: "Path", pathType: "either" } as const
const pathNames = new Set(["LOG", "REPO", "LOG|REPO", "FILE", "FOLDER", "FROM", "TO", "html"])

/** Paths are declared as text, since the parser would resolve them, and `s3://` and `-` are not for it to resolve. */
const offeringFiles = <P extends { readonly name: string }>(parameter: P): P =>
  pathNames.has(parameter.name) ? { ...parameter, type: path } : parameter

/** To the parser, an option that takes no value has an optional one. */
const withSwitches = (command: Completions.CommandDescriptor): Completions.CommandDescriptor => ({
  ...command,
  flags: command.flags.map((flag) =>
    flag.optionalValue ? { ...flag, type: { _tag: "Boolean" }, negation: false } : flag
  ),
  subcommands: command.subcommands.map(withSwitches)
})

export const completionScript = (root: Command.Command.Any, shell: (typeof shells)[number]): string => {
  const descriptor = withSwitches(Completions.fromCommand(root, { builtIns: [GlobalFlag.Help] }))
  // Bash's own completion of files goes on into folders, and the script's does not.
  if (shell === "bash")
    return Completions.generate(root.name, shell, descriptor).replace(/^complete /m, "$&-o default ")
  const subcommands = descriptor.subcommands.map((command) => ({
    ...command,
    flags: command.flags.map(offeringFiles),
    arguments: command.arguments.map(offeringFiles)
  }))
  return Completions.generate(root.name, shell, { ...descriptor, subcommands })
}
