/** The one check of index entries, for verifying, writing, repairing and rewriting. */
import { baseFlaw, type EntryFlaw, parentFlaw, placementFlaw } from "../index/flaws.js"
import type { View } from "./View.js"

/** Why the format's `IndexEntry` codec refuses an entry, if it does. */
export const rangeFlaw = ({ index, container, settings }: View, rev: number): EntryFlaw | undefined => {
  const { entries, name } = container.header.format
  if (entries.isInRange(index.view, rev * index.entrySize)) return undefined
  const detail = settings.objectionTo(name, index.entryBytes(rev, rev + 1))
  return detail === undefined ? undefined : { rev, reason: "BadEntry", detail }
}

export const firstFlaw = (view: View, start: number, end: number): EntryFlaw | undefined => {
  const { index, container } = view
  for (let rev = start; rev < end; rev++) {
    const flaw =
      placementFlaw(index, rev, container.docket !== undefined) ??
      baseFlaw(index, rev) ??
      parentFlaw(index, rev) ??
      rangeFlaw(view, rev)
    if (flaw) return flaw
  }
  return undefined
}
