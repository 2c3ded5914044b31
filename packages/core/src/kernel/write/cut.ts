import type { ByteRange } from "../bytes/ByteRange.js"
import { PARTS } from "../format/docket.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import type { Findings } from "../read/Findings.js"
import { newContainer, sizesOf, type Totals, totalsOf } from "../view/Container.js"
import { viewOfCopy } from "../view/derivedViews.js"
import { firstProblem } from "../view/entryProblems.js"
import { emptyView, type View } from "../view/View.js"
import { type CommitPlan, cutEdits, removeEdits } from "./edits.js"

/** Keeps the first `length` revisions. */
export const cutTo = (view: View, length: number): CommitPlan => {
  const { settings, container, index } = view
  const totals = totalsOf(container, index, length)
  return { edits: cutEdits(view, totals), next: viewOfCopy(view, settings, container, totals) }
}

export const removal = (view: View): CommitPlan => ({
  edits: removeEdits(view),
  next: emptyView(view.settings, newContainer(view.settings), false)
})

export interface Tail extends ByteRange {
  readonly file: string
}

/** The bytes of the files that lie beyond `totals`. */
export const tailsBeyond = ({ container, found }: View, totals: Totals): Array<Tail> => {
  const sizes = sizesOf(container, totals)
  return PARTS.map((part) => ({ file: container.files[part]!, start: sizes[part], end: found[part] ?? 0 })).filter(
    ({ start, end }) => end > start
  )
}

type Problems = Readonly<ReturnType<Findings["problems"]>>

/** The problems that mean a stored text is lost, as opposed to out of this handle's reach. */
const LOSSES: ReadonlyArray<Problems[number]["reason"]> = ["BadChunk", "BadDelta", "HashMismatch", "BadSidedata"]

/**
 * Counts the revisions that repair keeps: those before the first damaged entry, less any unreadable ones at their end.
 */
export const intactLength = (view: View, problems: Problems): number => {
  const { index, totals } = view
  const lost = new Set(
    problems.flatMap(({ reason, rev, affected }) => (LOSSES.includes(reason) ? [rev, ...affected] : []))
  )
  let length = firstProblem(view, 0, totals.revisions)?.rev ?? totals.revisions
  // An external text with the wrong hash is the fault of its blob, and not of the revlog.
  while (lost.has(length - 1) && (index.flags(length - 1) & RevisionFlags.external) === 0) length--
  return length
}
