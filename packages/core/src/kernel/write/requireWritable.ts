import { isFailure } from "../Failure.js"
import type { TextReader } from "../read/TextReader.js"
import { rawText } from "../read/texts.js"
import { firstFlaw } from "../view/entryFlaws.js"
import { corrupt } from "../view/View.js"

/** Throws unless revisions can be added: damage may be somebody's last copy, and must not be built on. */
export const requireWritable = (reader: TextReader): void => {
  const { view } = reader
  const { extent, caches, damage } = view
  if (damage) throw damage
  if (caches.flawless >= extent.revisions) return
  const flaw = firstFlaw(view, caches.flawless, extent.revisions)
  if (flaw) throw corrupt(view, "index", flaw)
  caches.flawless = extent.revisions - 1
  try {
    // A crash can leave zeros in place of the last chunks, and no size shows that.
    rawText(reader, extent.revisions - 1)
  } catch (thrown) {
    if (!isFailure(thrown, "LimitExceeded")) throw thrown
  }
  caches.flawless = extent.revisions
}
