import type * as CliError from "effect/cli/CliError"
import type * as CliOutput from "effect/cli/CliOutput"
import { WrongCall } from "../errors.js"

/** Suggests the closest name, unless the typed word is so short that anything is close. */
const didYouMean = (typed: string, [closest]: ReadonlyArray<string>): string =>
  closest && typed.length > 2 ? ` Did you mean ${closest}?` : ""

export const mustBe = (name: string, expected: string, value: string): string =>
  `${name} must be ${expected}, not "${value}".`

export const oneTooMany = (word: string): string => `There is one argument too many: ${word}`

const invalidValue = ({ kind, option, value, expected }: CliError.InvalidValue): string => {
  const name = kind === "flag" ? `--${option}` : option
  if (expected.startsWith("at most")) return `${name} is given too often.`
  if (value === "") return kind === "flag" ? `${name} needs a value.` : `${name} is empty.`
  return mustBe(name, expected, value)
}

/** Formats a parser error on one line, so that a line break in an argument can be escaped. */
const messageOf = (error: CliError.NonShowHelpErrors): string => {
  switch (error._tag) {
    case "UnknownSubcommand":
      return `There is no command "${error.subcommand}".${didYouMean(error.subcommand, error.suggestions)}`
    case "UnrecognizedOption":
      return `There is no option ${error.option}.${didYouMean(error.option, error.suggestions)}`
    case "MissingArgument":
      return `${error.argument} is missing.`
    case "UnexpectedArgument":
      return oneTooMany(error.arguments[0]!)
    case "InvalidValue":
      return invalidValue(error)
    default:
      return error.message
  }
}

export const wrongCallOf = ({ errors }: CliOutput.Presenter.InvalidInvocation): WrongCall =>
  new WrongCall({ message: messageOf(errors[0]!) })
