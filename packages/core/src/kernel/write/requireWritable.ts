import { isKernelError } from "../KernelError.js"
import type { TextReader } from "../read/TextReader.js"
import { rawText } from "../read/texts.js"
import { firstProblem } from "../view/entryProblems.js"
import { corrupt, type View } from "../view/View.js"

/** Throws if the index is damaged. Gives the last revision if its text is still to be checked. */
export const requireIntactIndex = (view: View): number | undefined => {
  const { totals, caches, damage } = view
  if (damage) throw damage
  if (caches.validated >= totals.revisions) return undefined
  const problem = firstProblem(view, caches.validated, totals.revisions)
  if (problem) throw corrupt(view, "index", problem)
  return (caches.validated = totals.revisions - 1)
}

/**
 * Throws if the revlog is damaged. Appending after damage would make it harder to repair, and this may be the only
 * copy.
 */
export const requireWritable = (reader: TextReader): void => {
  const { totals, caches } = reader.view
  const last = requireIntactIndex(reader.view)
  if (last === undefined) return
  try {
    // A crash can leave zeros in place of the last chunks, and no size shows that.
    rawText(reader, last)
  } catch (thrown) {
    if (!isKernelError(thrown, "LimitExceeded")) throw thrown
  }
  caches.validated = totals.revisions
}
