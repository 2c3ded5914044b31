/**
 * Matches lines as Ratcliff and Obershelp do, and so as Mercurial does: the longest run that two texts share, then the
 * same on each side of it. Unlike the shortest diff, this does not tie unrelated paragraphs together by their blank lines.
 */
import { Budget, type Matches, slideDown } from "./Matches.js"

/** Half-open ranges of lines that are yet to be matched. */
interface Gap {
  readonly oldStart: number
  readonly oldEnd: number
  readonly newStart: number
  readonly newEnd: number
}

/** The last lines of a run that both texts have. */
interface Run {
  readonly oldLast: number
  readonly newLast: number
  readonly length: number
}

const maxRareCount = 16

/** Where each line is in a text: those of line number `n` are `places` from `starts[n]` to `starts[n + 1]`. */
class LineIndex {
  readonly starts: Int32Array
  readonly places: Int32Array

  constructor(text: Int32Array, numbers: number) {
    const [starts, places] = [new Int32Array(numbers + 2), new Int32Array(text.length)]
    for (let at = 0; at < text.length; at++) if (text[at] !== -1) starts[text[at]! + 2]!++
    for (let line = 1; line < starts.length; line++) starts[line]! += starts[line - 1]!
    for (let at = 0; at < text.length; at++) if (text[at] !== -1) places[starts[text[at]! + 1]!++] = at
    ;[this.starts, this.places] = [starts, places]
  }

  count(line: number): number {
    return this.starts[line + 1]! - this.starts[line]!
  }

  /** The index in `places` of a line's first place that is not before `place`. */
  seek(line: number, place: number): number {
    let [low, high] = [this.starts[line]!, this.starts[line + 1]!]
    while (low < high) {
      const middle = (low + high) >>> 1
      if (this.places[middle]! < place) low = middle + 1
      else high = middle
    }
    return low
  }
}

/** Of two places, prefers the last in the first half of a range, and else the first. That halves the work that is left. */
const isNearerMiddle = (place: number, other: number, start: number, end: number): boolean =>
  Math.max(place, other) <= (start + end - 1) >> 1 ? place > other : place < other

const isBetter = (run: Run, best: Run, { oldStart, oldEnd, newStart, newEnd }: Gap): boolean => {
  if (run.length !== best.length) return run.length > best.length
  if (run.oldLast !== best.oldLast) return isNearerMiddle(run.oldLast, best.oldLast, oldStart, oldEnd)
  return run.oldLast === oldStart
    ? run.newLast < best.newLast
    : isNearerMiddle(run.newLast, best.newLast, newStart, newEnd)
}

/** Takes the lines of `numberLines`. The search can take cubic time among repeated lines, and then gives `undefined`. */
export function* matchByLongestRuns(before: Int32Array, after: Int32Array): Generator<void, Matches | undefined> {
  const budget = new Budget(10_000_000 + 100 * before.length)
  const index = new LineIndex(after, before.length)
  const matches = new Int32Array(before.length).fill(-1)
  // No run that is as long as the best may fit between two probes. Each place of a probed line is tried, so a rare one is better.
  const nextProbe = (last: number, furthest: number, end: number): number => {
    if (furthest < end) for (let at = furthest; at > last; at--) if (index.count(before[at]!) <= maxRareCount) return at
    return furthest
  }
  const gaps: Array<Gap> = [{ oldStart: 0, oldEnd: before.length, newStart: 0, newEnd: after.length }]
  for (let gap = gaps.pop(); gap; gap = gaps.pop()) {
    const { oldStart, oldEnd, newStart, newEnd } = gap
    let best: Run = { oldLast: -1, newLast: -1, length: 0 }
    for (let from = oldStart; from < oldEnd; from = nextProbe(from, from + Math.max(1, best.length), oldEnd)) {
      const end = index.seek(before[from]!, newEnd)
      for (let at = index.seek(before[from]!, newStart); at < end; at++) {
        const to = index.places[at]!
        let [back, on] = [0, 0]
        while (from - back > oldStart && to - back > newStart && before[from - back - 1] === after[to - back - 1])
          back++
        while (from + on + 1 < oldEnd && to + on + 1 < newEnd && before[from + on + 1] === after[to + on + 1]) on++
        const run = { oldLast: from + on, newLast: to + on, length: back + 1 + on }
        if (isBetter(run, best, gap)) best = run
        if (budget.spend(run.length)) yield
        if (budget.isSpent) return undefined
      }
      if (budget.spend(1 + (best.length >> 2))) yield
    }
    const { oldLast, newLast, length } = best
    if (length === 0) continue
    for (let back = 0; back < length; back++) matches[oldLast - back] = newLast - back
    gaps.push(
      { oldStart, oldEnd: oldLast + 1 - length, newStart, newEnd: newLast + 1 - length },
      { oldStart: oldLast + 1, oldEnd, newStart: newLast + 1, newEnd }
    )
  }
  return slideDown(matches, before, after)
}
