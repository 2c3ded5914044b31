/** Where a changeset goes in history, as that is when it is drafted. */
import { type Node, nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import { InvalidChange, type ReadRepositoryError } from "../../RepositoryError.js"
import { parseNames } from "../format/bookmarks.js"
import { type Binary, printable } from "../format/ByteString.js"
import { linesOf } from "../format/lines.js"
import { nameFlaw } from "../format/paths.js"
import { defaultBranch } from "../history/branches.js"
import { tipOf } from "../history/Visibility.js"
import type { Proposal } from "./CommitRequest.js"
import type { Draft } from "./PendingHistory.js"

export interface Position {
  readonly branch: Binary
  readonly first: Node
  readonly second: Node
  /** The changeset that the files were edited from. */
  readonly basedOn: Node
  /** The second parent as the caller saw it. */
  readonly merged: Node
}

const newBranchFlaw = ({ outlook }: Draft, branch: Binary): string | undefined =>
  nameFlaw(branch) ??
  (parseNames(linesOf(outlook.marks.bookmarks)).has(branch) && branch !== defaultBranch
    ? `the bookmark "${printable(branch)}" would hide a branch of that name`
    : undefined)

const startOfNewBranch = Effect.fnUntraced(function* (draft: Draft) {
  const start = (yield* draft.headOf(defaultBranch)) ?? [...draft.changesets.keys()].at(-1)
  if (start) return start
  const tip = yield* tipOf(draft.outlook)
  return tip < 0 ? nullNode : (yield* draft.desk.changelog.log.entry(tip)).node
})

export const positionOf = Effect.fnUntraced(function* (
  draft: Draft,
  { parents: given, basedOn, branch: named }: Proposal<unknown>
): Effect.fn.Return<Position, ReadRepositoryError | InvalidChange> {
  const parents: Array<{ readonly seen: Node; readonly now: Node }> = []
  for (const { node, branch } of given ?? []) {
    const now = (branch === undefined ? undefined : yield* draft.headOf(branch)) ?? node
    if (now !== nullNode && now !== parents[0]?.now) parents.push({ seen: node, now })
  }
  const [first, second] = parents
  const branch = named ?? (yield* draft.branchOf(first?.now ?? basedOn ?? nullNode))
  const flaw = named === undefined ? undefined : newBranchFlaw(draft, named)
  // Old histories have such branches, and they can be carried on.
  if (flaw !== undefined && !(yield* draft.headOf(branch)))
    return yield* new InvalidChange({ repository: draft.desk.store.repository, field: "branch", detail: flaw })
  const parent = given
    ? (first?.now ?? nullNode)
    : ((yield* draft.headOf(branch)) ?? basedOn ?? (yield* startOfNewBranch(draft)))
  return {
    branch,
    first: parent,
    second: second?.now ?? nullNode,
    // A merge is worked out from both parents, so what has come since must be merged and not replaced.
    basedOn: basedOn ?? (second ? first!.seen : parent),
    merged: second?.seen ?? nullNode
  }
})
