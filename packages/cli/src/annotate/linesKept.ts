import { runSteps } from "@revlog/core/internal"
import { matchByLongestRuns, numberLines } from "@revlog/mercurial/internal"
import { changesOfDelta } from "../diff/changes.js"
import type { Lines } from "../diff/Lines.js"

const keptByDelta = (parent: Lines, child: Lines): Int32Array => {
  const kept = new Int32Array(child.length).fill(-1)
  let [from, to] = [0, 0]
  for (const { newStart, newEnd, oldEnd } of changesOfDelta(parent, child)) {
    while (to < newStart) kept[to++] = from++
    ;[from, to] = [oldEnd, newEnd]
  }
  while (to < child.length) kept[to++] = from++
  return kept
}

/** For each line of `child`, the line of `parent` that it is, or -1. The engine's delta stands in for a search that is too long. */
export const linesKept = (parent: Lines, child: Lines): Int32Array => {
  const [before, after] = runSteps(numberLines([parent, child]))
  const matches = runSteps(matchByLongestRuns(before!, after!))
  if (!matches) return keptByDelta(parent, child)
  const kept = new Int32Array(child.length).fill(-1)
  matches.forEach((to, from) => to !== -1 && (kept[to] = from))
  return kept
}
