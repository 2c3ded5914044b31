import { bytesOf } from "../terminal/bytes.js"
import { type Change, findChanges } from "./changes.js"
import { Lines } from "./Lines.js"

const context = 3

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
const range = (start: number, end: number): string =>
  end - start === 1 ? `${end}` : `${end === start ? start : start + 1},${end - start}`

function* marked(mark: string, lines: Lines, start: number, end: number): Generator<string> {
  for (let index = start; index < end; index++) {
    const line = lines.at(index)
    if (line.endsWith("\n")) yield mark + line.slice(0, -1)
    else yield* [mark + line, "\\ No newline at end of file"]
  }
}

/** Changes whose context would touch share a hunk. */
const groupIntoHunks = (changes: ReadonlyArray<Change>): Array<Array<Change>> => {
  const hunks: Array<Array<Change>> = []
  for (const change of changes) {
    const hunk = hunks.at(-1)
    if (hunk && change.oldStart - hunk.at(-1)!.oldEnd <= 2 * context) hunk.push(change)
    else hunks.push([change])
  }
  return hunks
}

/**
 * The lines of a unified diff, without their ends; none for equal texts. They are Latin-1, one character for each
 * byte, so any encoding comes through unchanged.
 */
export function* unifiedDiff(from: Side, to: Side): Generator<string> {
  const [before, after] = [new Lines(from.text), new Lines(to.text)]
  const hunks = groupIntoHunks(findChanges(before, after))
  if (hunks.length === 0) return
  yield* nameLines(from, to)
  for (const hunk of hunks) {
    const [first, last] = [hunk[0]!, hunk.at(-1)!]
    const lead = Math.min(context, first.oldStart)
    const trail = Math.min(context, before.length - last.oldEnd)
    yield `@@ -${range(first.oldStart - lead, last.oldEnd + trail)} +${range(first.newStart - lead, last.newEnd + trail)} @@`
    let shown = first.oldStart - lead
    for (const { newEnd, newStart, oldEnd, oldStart } of hunk) {
      yield* marked(" ", before, shown, oldStart)
      yield* marked("-", before, oldStart, oldEnd)
      yield* marked("+", after, newStart, newEnd)
      shown = oldEnd
    }
    yield* marked(" ", before, shown, shown + trail)
  }
}
