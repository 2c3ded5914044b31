import { stripVTControlCharacters as withoutColour } from "node:util"

const width = 80

/** Breaks a long line of help under the start of its last column, which two spaces set off. */
export const wrap = (line: string): Array<string> => {
  const [, start = "", text = ""] = /^(.* {2})?(.*)$/.exec(line)!
  const indent = withoutColour(start).length
  const isCommand = withoutColour(text).startsWith("revlog ")
  if (isCommand || indent + withoutColour(text).length <= width) return [line]
  const parts = text.match(new RegExp(`\\S.{0,${width - indent - 1}}(?= |$)|\\S+`, "g"))!
  return parts.map((part, at) => (at === 0 ? start : " ".repeat(indent)) + part)
}
