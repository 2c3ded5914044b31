import { Failure, isFailure } from "../Failure.js"
import { hasHints } from "../format/header.js"
import type { TextReader } from "../read/TextReader.js"
import { rawText } from "../read/texts.js"
import { firstFlaw } from "../view/entryFlaws.js"
import { corrupt } from "../view/View.js"

const HINTED = "it has the delta-info or filelog-meta flag of Mercurial 7, which this library reads but does not write"

/** Throws unless revisions can be added: damage may be somebody's last copy, and must not be built on. */
export const requireWritable = (reader: TextReader): void => {
  const { view } = reader
  const { container, extent, caches, damage } = view
  if (damage) throw damage
  if (hasHints(container.header)) throw new Failure("CannotStore", { key: container.key, detail: HINTED })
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
