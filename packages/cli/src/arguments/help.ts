import type { Palette } from "../terminal/colour.js"
import type { Subcommand } from "./Subcommand.js"
import { choicesOf, descriptionsOf, isOption, type Parameter, parametersOf } from "./syntax.js"

const width = 80

const wrap = (text: string, columns: number): Array<string> =>
  text.match(new RegExp(`\\S.{0,${columns - 1}}(?= |$)|\\S+`, "g")) ?? []

const definitions = (rows: ReadonlyArray<readonly [string, string]>, palette: Palette): Array<string> => {
  const indent = Math.max(...rows.map(([term]) => term.length)) + 4
  return rows.flatMap(([term, text]) =>
    wrap(text, width - indent).map((line, index) =>
      index === 0 ? `  ${palette.cyan(term.padEnd(indent - 2))}${line}` : " ".repeat(indent) + line
    )
  )
}

const spell = ({ isOptional, isRepeated, name }: Parameter): string =>
  isOptional ? `[${name}]` : isRepeated ? `${name}...` : name

export const usageOf = (command: Subcommand): string => {
  const parameters = parametersOf(command.descriptor()).filter((parameter) => !isOption(parameter))
  return `revlog ${command.name} [OPTIONS] ${parameters.map(spell).join(" ")}`
}

export const commandHelp = (command: Subcommand, palette: Palette): Array<string> => {
  const parameters = parametersOf(command.descriptor())
  const descriptions = descriptionsOf(command.descriptor())
  const describe = (parameter: Parameter): [string, string] => {
    const { name, value } = parameter
    const choices = choicesOf(parameter)
    if (choices.length > 0)
      return [`${name} ${name[2]!.toUpperCase()}`, `${choices.join(", ")}. ${descriptions.get(name)}`]
    return [value ? `${name} ${value}` : name, descriptions.get(name)!]
  }
  return [
    `${palette.bold("Usage:")} ${usageOf(command)}`,
    "",
    ...wrap(`${command.summary}. ${command.details}`, width),
    "",
    palette.bold("Arguments:"),
    ...definitions(parameters.filter((parameter) => !isOption(parameter)).map(describe), palette),
    "",
    palette.bold("Options:"),
    ...definitions([...parameters.filter(isOption).map(describe), ["-h, --help", "Show this help."]], palette),
    "",
    palette.bold("Examples:"),
    ...command.examples.map((example) => `  revlog ${command.name} ${example}`)
  ]
}

export const overview = (commands: ReadonlyArray<Subcommand>, palette: Palette): Array<string> => [
  `${palette.bold("Usage:")} revlog COMMAND [OPTIONS] ARGUMENTS`,
  "",
  "Reads and writes Mercurial's revision logs, on disk or in S3.",
  "",
  palette.bold("Commands:"),
  ...definitions(
    commands.map(({ name, summary }) => [name, summary]),
    palette
  ),
  "",
  palette.bold("Options:"),
  ...definitions(
    [
      ["-h, --help", "Show this help, or after a command its own."],
      ["--version", "Show the version."],
      ["--completions SHELL", "Print a completion script for bash, zsh or fish."]
    ],
    palette
  ),
  "",
  palette.bold("Examples:"),
  ...commands.map(({ examples, name }) => `  revlog ${name} ${examples[0]}`),
  "",
  ...wrap(
    "S3 takes the usual AWS_* variables. The exit status is 0; 1 for damaged, missing or refused; 2 for a wrong call.",
    width
  )
]
