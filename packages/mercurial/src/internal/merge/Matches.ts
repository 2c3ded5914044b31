/** For each line of an old text, its index in a new text, or -1 if it is not there. The indexes ascend. */
export type Matches = Int32Array

/** Counts the steps of a search, which pauses for the event loop now and then, and gives up past its limit. */
export class Budget {
  private steps = 0
  private nextPause = 0

  constructor(private readonly limit = Infinity) {}

  get isSpent(): boolean {
    return this.steps > this.limit
  }

  /** Returns whether the search should pause. */
  spend(steps: number): boolean {
    this.steps += steps
    if (this.steps < this.nextPause) return false
    this.nextPause = this.steps + 50_000
    return true
  }
}

/** Moves each pure insertion or removal to the last place that it could have, as Git and Mercurial both do. */
export const slideDown = (matches: Matches, before: Int32Array, after: Int32Array): Matches => {
  for (let from = 0, to = 0, next = 0; from < before.length; from++) {
    next = Math.max(next, from)
    while (next < before.length && matches[next] === -1) next++
    const followsMatch = from === 0 || matches[from - 1] !== -1
    if (followsMatch && next < before.length && before[from] === after[to] && (next === from || matches[next] === to)) {
      matches[next] = -1
      matches[from] = to
    }
    if (matches[from] !== -1) to = matches[from]! + 1
  }
  return matches
}
