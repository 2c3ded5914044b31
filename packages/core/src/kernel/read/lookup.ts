import { hexToBytes } from "@noble/hashes/utils.js"
import { NULL_NODE } from "../format/entries.js"
import type { Graph } from "../graph/graph.js"
import { parentProblem } from "../index/problems.js"
import { KernelError } from "../KernelError.js"
import { corrupt, type View } from "../view/View.js"

/** A revision's number, its node, a unique prefix of its node in hex of either case, or `"tip"` for the last one. */
export type RevisionId = number | string

const CANDIDATES_SHOWN = 2

const revsOf = (view: View, id: RevisionId): Array<number> => {
  const { revisions } = view.totals
  if (typeof id === "number") return Number.isInteger(id) && id >= 0 && id < revisions ? [id] : []
  if (id === "tip") return revsOf(view, revisions - 1)
  if (typeof id !== "string" || !/^[0-9a-f]{1,40}$/i.test(id)) return []
  const prefix = hexToBytes(id.length % 2 === 0 ? id : `${id}0`)
  return view.index.nodes.find(prefix, id.length, revisions, id.length === 40 ? 1 : CANDIDATES_SHOWN)
}

/** The number of an existing revision. */
export const lookUp = (view: View, id: RevisionId): number => {
  const { settings, index, totals, damage } = view
  const { key } = settings
  const revs = revsOf(view, id)
  if (revs.length === 1) return revs[0]!
  if (revs.length > 1) {
    const candidates = revs.map((rev) => index.entry(rev).node)
    throw new KernelError("AmbiguousPrefix", { key, prefix: String(id), candidates })
  }
  // The revision may be one of those that the damage took.
  if (damage && (typeof id === "string" || id >= 0)) throw damage
  const revision = typeof id === "number" ? id : String(id)
  throw new KernelError("RevisionNotFound", { key, revision, length: totals.revisions })
}

/** Also takes -1 and the null node, which is the tip of an empty revlog. */
export const lookUpOrNull = (view: View, id: RevisionId): number =>
  id === -1 || id === NULL_NODE ? -1 : id === "tip" ? view.totals.revisions - 1 : lookUp(view, id)

/** Gives the graph of a view. Its accessors throw on an invalid parent. */
export const graphOf = (view: View): Graph => {
  const { index } = view
  const checked = (rev: number, parent: number): number => {
    if (parent < -1 || parent >= rev) throw corrupt(view, "index", parentProblem(index, rev)!)
    return parent
  }
  return {
    length: view.totals.revisions,
    p1: (rev) => checked(rev, index.p1(rev)),
    p2: (rev) => checked(rev, index.p2(rev))
  }
}
