/** Where a changeset goes in history, as that is when it is built. */
import { type Node, nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import { InvalidChange, type ReadRepositoryError } from "../../RepositoryError.js"
import { parseNames } from "../format/bookmarks.js"
import { type ByteString, printable } from "../format/ByteString.js"
import { linesOf } from "../format/lines.js"
import { nameProblem } from "../format/paths.js"
import { defaultBranch } from "../history/branches.js"
import { tipOf } from "../history/Visibility.js"
import type { CommitRequest } from "./CommitRequest.js"
import type { PendingHistory } from "./PendingHistory.js"

export interface Position {
  readonly branch: ByteString
  readonly first: Node
  readonly second: Node
  /** The changeset that the files were edited from. */
  readonly basedOn: Node
  /** The second parent as the caller saw it. */
  readonly merged: Node
}

const newBranchProblem = ({ visibility }: PendingHistory, branch: ByteString): string | undefined =>
  nameProblem(branch) ??
  (parseNames(linesOf(visibility.refs.bookmarks)).has(branch) && branch !== defaultBranch
    ? `the bookmark "${printable(branch)}" would hide a branch of that name`
    : undefined)

const startOfNewBranch = Effect.fnUntraced(function* (pending: PendingHistory) {
  const start = (yield* pending.headOf(defaultBranch)) ?? [...pending.changesets.keys()].at(-1)
  if (start) return start
  const tip = yield* tipOf(pending.visibility)
  return tip < 0 ? nullNode : pending.visibility.graph.node(tip)
})

export const positionOf = Effect.fnUntraced(function* (
  pending: PendingHistory,
  { parents: given, basedOn, branch: named }: CommitRequest<unknown>
): Effect.fn.Return<Position, ReadRepositoryError | InvalidChange> {
  const parents: Array<{ readonly seen: Node; readonly now: Node }> = []
  for (const { node, branch } of given ?? []) {
    const now = (branch === undefined ? undefined : yield* pending.headOf(branch)) ?? node
    if (now !== nullNode && now !== parents[0]?.now) parents.push({ seen: node, now })
  }
  const [first, second] = parents
  const branch = named ?? (yield* pending.branchOf(first?.now ?? basedOn ?? nullNode))
  const problem = named === undefined ? undefined : newBranchProblem(pending, named)
  // Old histories have branch names that are refused today, and commits to those branches are allowed.
  if (problem !== undefined && !(yield* pending.headOf(branch)))
    return yield* new InvalidChange({ repository: pending.layout.repository, field: "branch", detail: problem })
  const parent = given
    ? (first?.now ?? nullNode)
    : ((yield* pending.headOf(branch)) ?? basedOn ?? (yield* startOfNewBranch(pending)))
  return {
    branch,
    first: parent,
    second: second?.now ?? nullNode,
    // A merge is computed from both parents, so later changes must be merged in and not replaced.
    basedOn: basedOn ?? (second ? first!.seen : parent),
    merged: second?.seen ?? nullNode
  }
})
