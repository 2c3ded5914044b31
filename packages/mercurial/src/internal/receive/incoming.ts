import { type Node } from "@revlog/core"
import { readText } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { ReceiveError } from "../../RepositoryError.js"
import { toText } from "../format/ByteString.js"
import { parseChangeset } from "../format/changeset.js"
import { changelogName } from "../format/names.js"
import { Phase } from "../format/phases.js"
import { recordedOf } from "../history/changesetInfo.js"
import { parseOrCorrupt } from "../history/Reader.js"
import type { Incoming, IncomingChangeset } from "../transferApi.js"
import type { Checked, Planned } from "./plan.js"

/** The spool's changelog has the repository's changesets too. */
const readChangesets = Effect.fnUntraced(function* ({ layout, local }: Checked, nodes: ReadonlyArray<Node>) {
  const changelog = (yield* (yield* local.spooled).load([changelogName]))[0]!
  const changesets: Array<IncomingChangeset> = []
  for (const node of nodes) {
    const { rev, p1, p2 } = changelog.find(node)!
    const parsed = yield* parseOrCorrupt(layout, changelogName, node, parseChangeset(yield* readText(changelog, rev)))
    const { user, time, offset, branch, files, description } = recordedOf({ rev, node, p1, p2, ...parsed })
    const parents = [p1, p2].filter((it) => it >= 0).map((it) => changelog.entry(it).node)
    changesets.push({ node, parents, user, time, offset, branch, files, description })
  }
  return changesets
})

/** Describes a plan that was made on the graph with which the transfer began. */
export const incomingOf = Effect.fnUntraced(function* (
  checked: Checked,
  { result, markers, phases }: Planned
): Effect.fn.Return<Incoming, ReceiveError> {
  const { changegroup, local, terms } = checked
  const { graph, phases: before } = local.visible
  const disclosed = graph.revsWhere((rev) => before[rev]! >= Phase.secret && phases[rev]! < Phase.secret)
  const nodes = [...disclosed.map((rev) => graph.node(rev)), ...changegroup.changesets.map(({ node }) => node)]
  // A bookmark that is set to where it is now may be elsewhere by the time of the transaction.
  const bookmarks = (terms.bookmarkRule ?? "set") === "set" ? (terms.bookmarks ?? []) : result.bookmarks
  return {
    changesets: nodes.length > 0 ? yield* readChangesets(checked, nodes) : [],
    bookmarks: new Map(Array.from(bookmarks, ([name, node]) => [toText(name), node])),
    published: graph.headNodes((rev) => before[rev] !== Phase.public && phases[rev] === Phase.public),
    obsoleted: [...new Set(markers.map(({ predecessor }) => predecessor as Node))],
    headsGained: result.headsGained
  }
})
