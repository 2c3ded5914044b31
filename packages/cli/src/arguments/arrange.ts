import * as Either from "effect/Either"
import { WrongCall } from "../errors.js"
import { didYouMean } from "./suggest.js"
import { choicesOf, isOption, type Parameter } from "./syntax.js"

const wrong = (message: string): Either.Either<never, WrongCall> => Either.left(new WrongCall({ message }))

const looksLikeOption = (word: string): boolean => word.startsWith("-") && !/^-\d*$/.test(word)

const splitAtEquals = (word: string): [name: string, value?: string] => {
  const equals = word.indexOf("=")
  return equals === -1 ? [word] : [word.slice(0, equals), word.slice(equals + 1)]
}

/**
 * Puts a command's words in the one order that @effect/cli cannot misread: each option with its value, `--`, and the
 * arguments. Left to itself it takes a mistyped option for a file name, and the `1` of `--raw 1` for "true".
 */
export const arrange = (
  parameters: ReadonlyArray<Parameter>,
  words: ReadonlyArray<string>
): Either.Either<Array<string>, WrongCall> => {
  const known = parameters.filter(isOption)
  const options = new Map<string, Array<string>>()
  const given: Array<string> = []
  for (let at = 0; at < words.length; at++) {
    const word = words[at]!
    if (word === "--") {
      given.push(...words.slice(at + 1))
      break
    }
    if (!looksLikeOption(word)) {
      given.push(word)
      continue
    }
    const [name, attached] = splitAtEquals(word)
    const option = known.find((option) => option.name === name)
    if (!option)
      return wrong(`There is no option ${name}.${didYouMean(name, [...known.map(({ name }) => name), "--help"])}`)
    if (option.value === undefined) {
      if (attached !== undefined) return wrong(`${name} takes no value.`)
      options.set(name, [name])
      continue
    }
    const value = attached ?? words[++at]
    if (!value || (attached === undefined && looksLikeOption(value)))
      return wrong(`${name} needs a value: ${option.value}.`)
    const choices = choicesOf(option)
    if (choices.length > 0 && !choices.includes(value))
      return wrong(`${name} takes one of ${choices.join(", ")}, not "${value}".`)
    if (options.has(name)) return wrong(`${name} is given twice.`)
    options.set(name, value === "--" ? [word] : [name, value])
  }

  const expected = parameters.filter((parameter) => !isOption(parameter))
  const missing = expected[given.length]
  if (missing && !missing.isOptional) return wrong(`${missing.name} is missing.`)
  if (given.length > expected.length && !expected.at(-1)?.isRepeated) {
    return wrong(`There is one argument too many: ${given[expected.length]}`)
  }
  const empty = given.indexOf("")
  if (empty !== -1) return wrong(`${(expected[empty] ?? expected.at(-1)!).name} is empty.`)
  return Either.right([...[...options.values()].flat(), "--", ...given])
}
