import type { ByteRange } from "../bytes/ByteRange.js"
import { PARTS } from "../format/docket.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import type { Findings } from "../read/Findings.js"
import { type Extent, extentOf, newContainer, sizesOf } from "../view/Container.js"
import { viewOfCopy } from "../view/derivedViews.js"
import { firstFlaw } from "../view/entryFlaws.js"
import { emptyView, type View } from "../view/View.js"
import { cutEdits, removeEdits, type Step } from "./edits.js"

/** Keeps the first `length` revisions. */
export const cutTo = (view: View, length: number): Step => {
  const { settings, container, index } = view
  const extent = extentOf(container, index, length)
  return { edits: cutEdits(view, extent), next: viewOfCopy(view, settings, container, extent) }
}

export const removal = (view: View): Step => ({
  edits: removeEdits(view),
  next: emptyView(view.settings, newContainer(view.settings), false)
})

export interface Tail extends ByteRange {
  readonly file: string
}

/** The bytes of the files that lie beyond `extent`. */
export const tailsBeyond = ({ container, found }: View, extent: Extent): Array<Tail> => {
  const sizes = sizesOf(container, extent)
  return PARTS.map((part) => ({ file: container.files[part]!, start: sizes[part], end: found[part] ?? 0 })).filter(
    ({ start, end }) => end > start
  )
}

type Problems = Readonly<ReturnType<Findings["problems"]>>

/** The problems that mean a stored text is lost, as opposed to out of this handle's reach. */
const LOSSES: ReadonlyArray<Problems[number]["reason"]> = ["BadChunk", "BadDelta", "HashMismatch", "BadSidedata"]

/** The revisions before the first flawed entry, less those at their end that cannot be read. */
export const soundLength = (view: View, problems: Problems): number => {
  const { index, extent } = view
  const lost = new Set(
    problems.flatMap(({ reason, rev, affected }) => (LOSSES.includes(reason) ? [rev, ...affected] : []))
  )
  let length = firstFlaw(view, 0, extent.revisions)?.rev ?? extent.revisions
  // An external text with the wrong hash is the fault of its blob, and not of the revlog.
  while (lost.has(length - 1) && (index.flags(length - 1) & RevisionFlags.external) === 0) length--
  return length
}
