/**
 * Completion scripts, from what the commands declare. Those that @effect/cli generates offer its `--wizard`, which we
 * lack, and in bash no file after the first argument.
 */
import { quoteForShell } from "../terminal/escape.js"
import type { Subcommand } from "./Subcommand.js"
import { choicesOf, descriptionsOf, isOption, parametersOf } from "./syntax.js"

const optionsOf = (command: Subcommand) => {
  const descriptions = descriptionsOf(command.descriptor())
  return [
    ...parametersOf(command.descriptor())
      .filter(isOption)
      .map((option) => ({
        name: option.name,
        value: option.value,
        choices: choicesOf(option).join(" "),
        hint: descriptions.get(option.name)!.split(/[.:](?: |$)/)[0]!
      })),
    { name: "--help", value: undefined, choices: "", hint: "Show help" }
  ]
}

const bash = (commands: ReadonlyArray<Subcommand>): Array<string> => [
  "_revlog() {",
  "  local words= current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]}",
  '  case "$COMP_CWORD ${COMP_WORDS[1]} $previous $current" in',
  `    "1 "*) words="${commands.map(({ name }) => name).join(" ")} --help --version --completions" ;;`,
  '    *" --completions "*) words="bash zsh fish" ;;',
  ...commands.flatMap((command) => {
    const options = optionsOf(command)
    return [
      ...options.flatMap(({ choices, name }) =>
        choices ? [`    *" ${command.name} ${name} "*) words="${choices}" ;;`] : []
      ),
      `    *" ${command.name} "*" -"*) words="${options.map(({ name }) => name).join(" ")}" ;;`
    ]
  }),
  "  esac",
  '  COMPREPLY=($(compgen -W "$words" -- "$current"))',
  "}",
  "complete -o default -F _revlog revlog"
]

const zsh = (commands: ReadonlyArray<Subcommand>): Array<string> => [
  "#compdef revlog",
  "_revlog() {",
  "  if (( CURRENT == 2 )); then",
  `    local -a names=(${commands.map(({ name, summary }) => quoteForShell(`${name}:${summary}`)).join(" ")})`,
  "    _describe command names",
  "    return",
  "  fi",
  "  shift words",
  "  (( CURRENT-- ))",
  "  case $words[1] in",
  ...commands.map((command) => {
    const specs = optionsOf(command).map(({ choices, hint, name, value }) =>
      value
        ? `${name}=[${hint}]:value:${choices ? `(${choices})` : value === "FILE" ? "_files" : " "}`
        : `${name}[${hint}]`
    )
    return `    ${command.name}) _arguments -S ${specs.map(quoteForShell).join(" ")} '*:file:_files' ;;`
  }),
  "  esac",
  "}",
  'if [[ $funcstack[1] == _revlog ]]; then _revlog "$@"; else compdef _revlog revlog; fi'
]

const fish = (commands: ReadonlyArray<Subcommand>): Array<string> =>
  commands.flatMap((command) => [
    `complete -c revlog -n __fish_use_subcommand -f -a ${command.name} -d ${quoteForShell(command.summary)}`,
    ...optionsOf(command).map(({ choices, hint, name, value }) => {
      const takes = choices ? ` -x -a '${choices}'` : value ? " -r" : ""
      return `complete -c revlog -n '__fish_seen_subcommand_from ${command.name}' -l ${name.slice(2)}${takes} -d ${quoteForShell(hint)}`
    })
  ])

export const completionScripts = new Map(Object.entries({ bash, zsh, fish }))
