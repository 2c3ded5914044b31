/** Checks of what an entry says about other entries. */
import type { DamageReport } from "../KernelError.js"
import type { RevlogIndex } from "./RevlogIndex.js"

export type EntryProblem = DamageReport & { readonly rev: number }

export const parentProblem = (index: RevlogIndex, rev: number): EntryProblem | undefined => {
  const p1 = index.p1(rev)
  const parent = p1 < -1 || p1 >= rev ? p1 : index.p2(rev)
  if (parent >= -1 && parent < rev) return undefined
  return { rev, reason: "BadParent", detail: `its parent ${parent} is not an earlier revision` }
}

export const baseProblem = (index: RevlogIndex, rev: number): EntryProblem | undefined => {
  const base = index.base(rev)
  if (base >= -1 && base <= rev) return undefined
  return { rev, reason: "BadBase", detail: `its delta base ${base} is not an earlier revision` }
}

/** Chunks follow one another. Only a docket's data may have gaps. */
export const placementProblem = (index: RevlogIndex, rev: number, allowsGaps: boolean): EntryProblem | undefined => {
  const offset = index.offset(rev)
  const length = index.chunkLength(rev)
  const expected = rev === 0 ? 0 : index.chunkEnd(rev - 1)
  if (length < 0) return { rev, reason: "Overlap", detail: `its chunk has the length ${length}` }
  if (offset === expected || (allowsGaps && offset > expected)) return undefined
  const fault = offset < expected ? "overlaps" : "leaves a gap after"
  return { rev, reason: "Overlap", detail: `its chunk at byte ${offset} ${fault} the one that ends at ${expected}` }
}
