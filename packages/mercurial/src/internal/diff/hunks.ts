import type { Hunk } from "../api.js"
import { Lines } from "./Lines.js"
import { matchForDiff } from "./matchLines.js"

const context = 3

/** Lines of the old text, and the lines of the new text that take their place. Both ranges are half-open. */
interface Change {
  readonly oldStart: number
  readonly oldEnd: number
  readonly newStart: number
  readonly newEnd: number
}

/** Changes whose context would touch share a group. */
const groupChanges = (matches: Int32Array, newLength: number): Array<Array<Change>> => {
  const groups: Array<Array<Change>> = []
  for (let oldEnd = 0, oldStart = 0, newStart = 0; oldEnd <= matches.length; oldEnd++) {
    const newEnd = matches[oldEnd] ?? newLength
    if (newEnd === -1) continue
    if (oldEnd > oldStart || newEnd > newStart) {
      if (oldStart - (groups.at(-1)?.at(-1)!.oldEnd ?? -Infinity) > 2 * context) groups.push([])
      groups.at(-1)!.push({ oldStart, oldEnd, newStart, newEnd })
    }
    ;[oldStart, newStart] = [oldEnd + 1, newEnd + 1]
  }
  return groups
}

/** The hunks of a unified diff. Their lines have a character for each byte. */
export function* hunksBetween(from: Uint8Array, to: Uint8Array): Generator<void, Array<Hunk>> {
  const [before, after] = [new Lines(from), new Lines(to)]
  return groupChanges(yield* matchForDiff(before, after), after.length).map((group) => {
    const [first, last] = [group[0]!, group.at(-1)!]
    const [lead, trail] = [Math.min(context, first.oldStart), Math.min(context, before.length - last.oldEnd)]
    const lines: Array<string> = []
    const add = (mark: string, text: Lines, start: number, end: number): void => {
      for (let line = start; line < end; line++) lines.push(mark + text.at(line))
    }
    let shown = first.oldStart - lead
    for (const { oldStart, oldEnd, newStart, newEnd } of group) {
      add(" ", before, shown, oldStart)
      add("-", before, oldStart, oldEnd)
      add("+", after, newStart, newEnd)
      shown = oldEnd
    }
    add(" ", before, shown, shown + trail)
    return {
      oldStart: first.oldStart - lead + 1,
      oldLines: last.oldEnd - first.oldStart + lead + trail,
      newStart: first.newStart - lead + 1,
      newLines: last.newEnd - first.newStart + lead + trail,
      lines
    }
  })
}
