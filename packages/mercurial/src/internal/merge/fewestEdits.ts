/** Matches lines as Myers does, and so as Git does. The `diff` package has the same search, but cannot pause it. */
import { Budget, type Matches, slideDown } from "./Matches.js"

/** The most edits to search for. The search's memory grows with the square of this. */
const maxEdits = 1500

/**
 * Takes the lines of `numberLines`, and gives `undefined` if too many of them have changed. With `canReplace`, replacing
 * a line is one edit, and not a removal and an insertion.
 */
export function* matchByFewestEdits(
  before: Int32Array,
  after: Int32Array,
  canReplace: boolean
): Generator<void, Matches | undefined> {
  const budget = new Budget(50_000_000)
  const matches = new Int32Array(before.length).fill(-1)
  // With the common ends matched first, a replaced line stays one edit among lines that are all alike.
  let [start, oldEnd, newEnd] = [0, before.length, after.length]
  for (; start < oldEnd && start < newEnd && before[start] === after[start]; start++) matches[start] = start
  while (oldEnd > start && newEnd > start && before[oldEnd - 1] === after[newEnd - 1]) matches[--oldEnd] = --newEnd
  if (start === oldEnd || start === newEnd) return slideDown(matches, before, after)

  // `ends[edits][edits + shift]` is how far into `before` a path gets that has moved the lines after it by `shift`.
  const ends: Array<Int32Array> = []
  const endOf = (edits: number, shift: number): number => ends[edits]![edits + shift] ?? -1
  /** Where a path is after its last edit. That comes from the shift next to its own, or from its own for a replacement. */
  const afterEdit = (edits: number, shift: number, earlier: number): number =>
    endOf(edits - 1, earlier) === -1 ? -1 : endOf(edits - 1, earlier) + Number(earlier >= shift)
  const earlierShift = (edits: number, shift: number): number => {
    const best = afterEdit(edits, shift, shift - 1) >= afterEdit(edits, shift, shift + 1) ? shift - 1 : shift + 1
    return canReplace && afterEdit(edits, shift, shift) >= afterEdit(edits, shift, best) ? shift : best
  }
  const startOf = (edits: number, shift: number): number =>
    edits === 0 ? start : afterEdit(edits, shift, earlierShift(edits, shift))

  for (let edits = 0; edits <= maxEdits && !budget.isSpent; edits++) {
    ends.push(new Int32Array(2 * edits + 1).fill(-1))
    for (let shift = -edits; shift <= edits; shift += canReplace ? 1 : 2) {
      const first = startOf(edits, shift)
      if (first === -1 || first > oldEnd || first + shift > newEnd) continue
      let from = first
      while (from < oldEnd && from + shift < newEnd && before[from] === after[from + shift]) from++
      ends[edits]![edits + shift] = from
      if (budget.spend(10 + from - first)) yield
      if (from < oldEnd || from + shift < newEnd) continue
      for (; edits >= 0; edits--) {
        for (let line = startOf(edits, shift); line < endOf(edits, shift); line++) matches[line] = line + shift
        if (edits > 0) shift = earlierShift(edits, shift)
      }
      return slideDown(matches, before, after)
    }
  }
  return undefined
}
