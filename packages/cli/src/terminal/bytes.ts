/**
 * Names on disk and in repositories are bytes. As text, a byte that is not part of any UTF-8 character is the lone
 * surrogate U+DC00 plus its value, as in Python, so nothing is lost either way.
 */
import { byteStringOf, textOf } from "@revlog/mercurial/internal"
import { readFileSync } from "node:fs"

export { textOf }

export const bytesOf = (text: string): Buffer => Buffer.from(byteStringOf(text), "latin1")

/** The words after `revlog`. Node replaces bytes that are not UTF-8, but Linux still has them. */
export const commandLine = (): Array<string> => {
  const words = process.argv.slice(2)
  if (process.platform !== "linux" || !words.some((word) => word.includes("\ufffd"))) return words
  try {
    return textOf(readFileSync("/proc/self/cmdline"))
      .split("\0")
      .slice(-words.length - 1, -1)
  } catch {
    return words
  }
}
