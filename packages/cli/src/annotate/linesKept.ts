/**
 * Matches lines as Ratcliff and Obershelp do: the longest run that two texts share, then the same on each side of it.
 * Unlike the shortest diff, this does not tie unrelated paragraphs together by their blank lines.
 */
import { type Change, changesOfDelta } from "../diff/changes.js"
import type { Lines } from "../diff/Lines.js"

/** Lines that are the same in both texts. */
interface Run {
  readonly oldStart: number
  readonly newStart: number
  readonly length: number
}

/** The search can take cubic time, so past this many steps the engine's delta stands in. */
const maxSteps = 30_000_000

/** Where each line is. */
const placesIn = (text: Int32Array): Map<number, Array<number>> => {
  const places = new Map<number, Array<number>>()
  text.forEach((line, at) => places.get(line)?.push(at) ?? places.set(line, [at]))
  return places
}

const longestRuns = (before: Int32Array, after: Int32Array): Array<Run> | undefined => {
  const places = placesIn(after)
  let steps = 0

  const longestIn = ({ newEnd, newStart, oldEnd, oldStart }: Change): Run => {
    let best: Run = { oldStart, newStart, length: 0 }
    const middle = (oldStart + oldEnd) / 2
    for (let from = oldStart; from < oldEnd;) {
      for (const to of places.get(before[from]!) ?? []) {
        if (++steps >= maxSteps) return best
        if (to < newStart || to >= newEnd) continue
        let [back, on] = [0, 1]
        while (from - back > oldStart && to - back > newStart && before[from - back - 1] === after[to - back - 1])
          back++
        while (from + on < oldEnd && to + on < newEnd && before[from + on] === after[to + on]) on++
        steps += back + on
        // Of equal runs, one near the middle halves the work that is left.
        if (back + on > best.length || (back + on === best.length && from - back <= middle))
          best = { oldStart: from - back, newStart: to - back, length: back + on }
      }
      // No run that is as long as the best fits between two such probes.
      from += Math.max(1, best.length)
      steps++
    }
    return best
  }

  const runs: Array<Run> = []
  const gaps: Array<Change> = [{ oldStart: 0, oldEnd: before.length, newStart: 0, newEnd: after.length }]
  for (let gap = gaps.pop(); gap; gap = gaps.pop()) {
    const run = longestIn(gap)
    if (steps >= maxSteps) return undefined
    if (run.length === 0) continue
    runs.push(run)
    gaps.push(
      { ...gap, oldEnd: run.oldStart, newEnd: run.newStart },
      { ...gap, oldStart: run.oldStart + run.length, newStart: run.newStart + run.length }
    )
  }
  return runs.sort((a, b) => a.newStart - b.newStart)
}

const runsOfDelta = (parent: Lines, child: Lines): Array<Run> => {
  const changes = changesOfDelta(parent, child)
  return [{ oldEnd: 0, newEnd: 0 }, ...changes].map(({ newEnd, oldEnd }, at) => ({
    oldStart: oldEnd,
    newStart: newEnd,
    length: (changes[at]?.newStart ?? child.length) - newEnd
  }))
}

/** For each line of `child`, the line of `parent` that it is, or -1. */
export const linesKept = (parent: Lines, child: Lines): Int32Array => {
  const [before, after] = [parent.hashes(), child.hashes()]
  const kept = new Int32Array(child.length).fill(-1)
  let [from, to] = [0, 0]
  // Where an insertion or a removal could be in several places, it is taken to be in the last.
  const goOn = (oldEnd: number, newEnd: number): void => {
    while (from < oldEnd && to < newEnd && before[from] === after[to]) kept[to++] = from++
  }
  for (const { length, newStart, oldStart } of longestRuns(before, after) ?? runsOfDelta(parent, child)) {
    if (from === oldStart || to === newStart) goOn(oldStart + length, newStart + length)
    const passed = Math.max(0, from - oldStart, to - newStart)
    ;[from, to] = [oldStart + passed, newStart + passed]
    while (to < newStart + length) kept[to++] = from++
  }
  goOn(before.length, after.length)
  // Different lines may have one hash.
  for (let at = 0; at < kept.length; at++) if (kept[at] !== -1 && !child.isSame(at, parent, kept[at]!)) kept[at] = -1
  return kept
}
