import { Delta } from "@revlog/core"
import { diffArrays } from "diff"
import * as Result from "effect/Result"
import type { Lines } from "./Lines.js"

/** Lines of the old text, and the lines of the new text that take their place. Both ranges are half-open. */
export interface Change {
  readonly oldStart: number
  readonly oldEnd: number
  readonly newStart: number
  readonly newEnd: number
}

// Myers' algorithm takes time in proportion to the lines times the edits, so both are capped.
const maxLines = 100_000
const maxEditLength = 1500

const fewestChanges = (before: Lines, after: Lines): Array<Change> | undefined => {
  if (Math.max(before.length, after.length) > maxLines) return undefined
  const runs = diffArrays(before.toArray(), after.toArray(), { maxEditLength })
  if (!runs) return undefined
  const changes: Array<Change> = []
  let [oldEnd, newEnd] = [0, 0]
  for (const { added, count, removed } of runs) {
    const continues = changes.at(-1)?.oldEnd === oldEnd && changes.at(-1)?.newEnd === newEnd
    const start = { oldStart: oldEnd, newStart: newEnd }
    if (!added) oldEnd += count
    if (!removed) newEnd += count
    if (added || removed) changes.push({ ...(continues ? changes.pop()! : start), oldEnd, newEnd })
  }
  return changes
}

/** The engine's delta has no slow case, but may replace a few lines that could have stayed. */
export const changesOfDelta = (before: Lines, after: Lines): Array<Change> => {
  const hunks = Result.getOrThrow(Delta.hunks(Delta.diff(before.bytes, after.bytes, { wholeLines: true })))
  let growth = 0
  return hunks.map(({ bytes, end, start }) => {
    const placed = start + growth
    growth += bytes.length - (end - start)
    return {
      oldStart: before.indexAt(start),
      oldEnd: before.indexAt(end),
      newStart: after.indexAt(placed),
      newEnd: after.indexAt(placed + bytes.length)
    }
  })
}

/** In order. They are the fewest possible, unless finding those would take long. */
export const findChanges = (before: Lines, after: Lines): Array<Change> =>
  fewestChanges(before, after) ?? changesOfDelta(before, after)
