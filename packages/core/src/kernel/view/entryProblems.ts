/** The one check of index entries, for verifying, writing, repairing and rewriting. */
import { baseProblem, type EntryProblem, parentProblem, placementProblem } from "../index/problems.js"
import type { View } from "./View.js"

/** Why the format's `IndexEntry` codec refuses an entry, if it does. */
export const rangeProblem = ({ index, container, settings }: View, rev: number): EntryProblem | undefined => {
  const { entries, name } = container.header.format
  if (entries.isInRange(index.view, rev * index.entrySize)) return undefined
  const detail = settings.entryValidationError(name, index.entryBytes(rev, rev + 1))
  return detail === undefined ? undefined : { rev, reason: "BadEntry", detail }
}

export const firstProblem = (view: View, start: number, end: number): EntryProblem | undefined => {
  const { index, container } = view
  for (let rev = start; rev < end; rev++) {
    const problem =
      placementProblem(index, rev, container.docket !== undefined) ??
      baseProblem(index, rev) ??
      parentProblem(index, rev) ??
      rangeProblem(view, rev)
    if (problem) return problem
  }
  return undefined
}
