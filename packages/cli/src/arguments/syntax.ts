import * as CliConfig from "@effect/cli/CliConfig"
import * as CommandDescriptor from "@effect/cli/CommandDescriptor"
import type { HelpDoc } from "@effect/cli/HelpDoc"
import type { Span } from "@effect/cli/HelpDoc/Span"
import type { Usage } from "@effect/cli/Usage"
import * as Option from "effect/Option"

export const cliConfig = CliConfig.make({ isCaseSensitive: true, autoCorrectLimit: 0, showBuiltIns: false })

/** An option or an argument of a command. */
export interface Parameter {
  /** Such as `--format` or `LOG`. */
  readonly name: string
  /** For an option that takes a value: its placeholder, or its choices. */
  readonly value: string | undefined
  readonly isOptional: boolean
  readonly isRepeated: boolean
}

export const isOption = ({ name }: Parameter): boolean => name.startsWith("--")

/** None if the value is free text. */
export const choicesOf = ({ value }: Parameter): Array<string> => (value?.includes(" | ") ? value.split(" | ") : [])

const parametersIn = (usage: Usage): Array<Parameter> => {
  switch (usage._tag) {
    case "Empty":
    case "Mixed":
      return []
    case "Named": {
      const name = usage.names[0]!.replace(/^<|>$/g, "")
      return [{ name, value: Option.getOrUndefined(usage.acceptedValues), isOptional: false, isRepeated: false }]
    }
    case "Optional":
      return parametersIn(usage.usage).map((parameter) => ({ ...parameter, isOptional: true }))
    case "Repeated":
      return parametersIn(usage.usage).map((parameter) => ({ ...parameter, isRepeated: true }))
    case "Alternation":
    case "Concat":
      return [...parametersIn(usage.left), ...parametersIn(usage.right)]
  }
}

/** What a command declares, options first. */
export const parametersOf = <A>(command: CommandDescriptor.Command<A>): Array<Parameter> =>
  parametersIn(CommandDescriptor.getUsage(command)).slice(1)

const textOf = (span: Span): string => {
  if (span._tag === "Sequence") return textOf(span.left) + textOf(span.right)
  return typeof span.value === "string" ? span.value : textOf(span.value)
}

/** Without the colours that @effect/cli puts in, whatever the output is. */
export const paragraphsOf = (doc: HelpDoc): Array<string> => {
  if (doc._tag === "Sequence") return [...paragraphsOf(doc.left), ...paragraphsOf(doc.right)]
  return doc._tag === "Paragraph" ? [textOf(doc.value)] : []
}

const definitionsIn = (doc: HelpDoc): ReadonlyArray<readonly [Span, HelpDoc]> => {
  if (doc._tag === "Sequence") return [...definitionsIn(doc.left), ...definitionsIn(doc.right)]
  return doc._tag === "DescriptionList" ? doc.definitions : []
}

/** The description that each parameter was given, by its name. */
export const descriptionsOf = <A>(command: CommandDescriptor.Command<A>): Map<string, string> =>
  new Map(
    definitionsIn(CommandDescriptor.getHelp(command, cliConfig)).map(([term, definition]) => [
      /--[\w-]+|[A-Z][\w|]*/.exec(textOf(term))![0],
      // It stands between two generated ones, such as "A true or false value." and "This setting is optional."
      paragraphsOf(definition)[1]!
    ])
  )
