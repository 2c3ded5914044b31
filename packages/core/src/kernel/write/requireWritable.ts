import { isKernelError } from "../KernelError.js"
import type { TextReader } from "../read/TextReader.js"
import { rawText } from "../read/texts.js"
import { firstProblem } from "../view/entryProblems.js"
import { corrupt } from "../view/View.js"

/**
 * Throws if the revlog is damaged. Appending after damage would make it harder to repair, and this may be the only
 * copy.
 */
export const requireWritable = (reader: TextReader): void => {
  const { view } = reader
  const { totals, caches, damage } = view
  if (damage) throw damage
  if (caches.validated >= totals.revisions) return
  const problem = firstProblem(view, caches.validated, totals.revisions)
  if (problem) throw corrupt(view, "index", problem)
  caches.validated = totals.revisions - 1
  try {
    // A crash can leave zeros in place of the last chunks, and no size shows that.
    rawText(reader, totals.revisions - 1)
  } catch (thrown) {
    if (!isKernelError(thrown, "LimitExceeded")) throw thrown
  }
  caches.validated = totals.revisions
}
