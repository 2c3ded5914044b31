import { runSteps } from "@revlog/core/internal"
import { hunksBetween } from "@revlog/mercurial/internal"
import { bytesOf } from "../terminal/bytes.js"

export interface Side {
  /** For the header. */
  readonly name: string
  readonly label: string
  readonly text: Uint8Array
}

export const revisionLabel = (rev: number): string => (rev === -1 ? "(no revision)" : `(revision ${rev})`)

/**
 * A name that a tab does not delimit goes in double quotes, with C's escapes, as `patch` reads it. Others stay as they
 * are, since `hg import` knows no quotes.
 */
export const quoteName = (name: string): string => {
  const bytes = bytesOf(name).toString("latin1")
  if (!/^[" ]| $|\p{Cc}/u.test(name)) return bytes
  const octal = (byte: string): string => `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`
  return `"${bytes.replace(/[^ -~]|["\\]/g, octal)}"`
}

export const nameLines = (from: Side, to: Side): Array<string> => [
  `--- ${quoteName(from.name)}\t${from.label}`,
  `+++ ${quoteName(to.name)}\t${to.label}`
]

/** An empty range is named by the line before it. */
const range = (start: number, count: number): string =>
  count === 1 ? `${start}` : `${count === 0 ? start - 1 : start},${count}`

/**
 * The lines of a unified diff, without their ends; none for equal texts. They are Latin-1, one character for each
 * byte, so any encoding comes through unchanged.
 */
export function* unifiedDiff(from: Side, to: Side): Generator<string> {
  const hunks = runSteps(hunksBetween(from.text, to.text))
  if (hunks.length > 0) yield* nameLines(from, to)
  for (const { oldStart, oldLines, newStart, newLines, lines } of hunks) {
    yield `@@ -${range(oldStart, oldLines)} +${range(newStart, newLines)} @@`
    for (const line of lines) yield* line.endsWith("\n") ? [line.slice(0, -1)] : [line, "\\ No newline at end of file"]
  }
}
