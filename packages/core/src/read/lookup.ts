import { fromHex } from "../bytes/bytes.js"
import { nullNode } from "../format/Node.js"
import type { RevisionId } from "../revlog/api.js"
import { AmbiguousPrefix, RevisionNotFound } from "../revlog/RevlogError.js"
import type { View } from "../storage/History.js"

/** The revisions that an operation can see. */
export type Visible = Pick<View, "history" | "extent" | "damage">

const CANDIDATES_SHOWN = 2

const revsOf = ({ history, extent }: Visible, id: RevisionId): Array<number> => {
  if (typeof id === "number") return Number.isInteger(id) && id >= 0 && id < extent.revisions ? [id] : []
  if (typeof id !== "string" || !/^[0-9a-f]{1,40}$/i.test(id)) return []
  return history.index.nodes.find(fromHex(id), id.length, extent.revisions, id.length === 40 ? 1 : CANDIDATES_SHOWN)
}

/** The number of an existing revision. Throws a `LookupError`. */
export const lookUp = (visible: Visible, id: RevisionId): number => {
  const { history, extent, damage } = visible
  const { key } = history.settings
  const revs = revsOf(visible, id)
  if (revs.length === 1) return revs[0]!
  if (revs.length > 1) {
    throw new AmbiguousPrefix({ key, prefix: String(id), candidates: revs.map((rev) => history.index.entry(rev).node) })
  }
  // The revision may be one of those that the damage took.
  if (damage && (typeof id === "string" || id >= 0)) throw damage
  throw new RevisionNotFound({ key, revision: typeof id === "number" ? id : String(id), length: extent.revisions })
}

/** Also takes -1 and the null node. */
export const lookUpOrNull = (visible: Visible, id: RevisionId): number =>
  id === -1 || id === nullNode ? -1 : lookUp(visible, id)
