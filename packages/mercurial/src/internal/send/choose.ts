/** Which revisions of a revlog go with some changesets. Links alone do not say, and in old histories some are wrong. */
import type { Entry, Node, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { CorruptRepository } from "../../RepositoryError.js"
import { detached } from "../format/ByteString.js"
import type { Graph } from "../history/Graph.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import type { Outgoing } from "./deltas.js"

/** What the receiver gets and has, with a 1 for each such changeset. */
export interface Receiver {
  readonly layout: RepositoryLayout
  readonly graph: Graph
  readonly isSent: Uint8Array
  readonly isCommon: Uint8Array
}

/** The nodes of one revlog that are referred to, each with the first changeset that does. */
export type Referred = Map<Node, number>

export const refer = (referred: Referred, node: Node, rev: number): void => {
  const first = referred.get(node)
  if (first === undefined) referred.set(detached(node), rev)
  else if (rev < first) referred.set(node, rev)
}

/** Those that link to a changeset that is sent, those that are referred to, and the ancestors that the receiver lacks. */
export const choose = (
  { layout, graph, isSent, isCommon }: Receiver,
  log: Revlog.Revlog,
  entries: ReadonlyArray<Entry>,
  referred: Referred
): Effect.Effect<Outgoing, CorruptRepository> => {
  const links = new Map<number, number>()
  const found = new Set<Node>()
  for (let rev = entries.length - 1; rev >= 0; rev--) {
    const { node, link, p1, p2 } = entries[rev]!
    if (referred.has(node)) found.add(node)
    const first = isSent[link] ? link : (referred.get(node) ?? (isCommon[link] ? undefined : links.get(rev)))
    if (first === undefined) links.delete(rev)
    else for (const it of [p1, p2, rev]) if (it === rev || (it >= 0 && !links.has(it))) links.set(it, first)
  }
  if (found.size < referred.size) {
    const detail = `it lacks revision ${[...referred.keys()].find((node) => !found.has(node))}, which history refers to`
    return Effect.fail(new CorruptRepository({ repository: layout.repository, file: log.key, detail }))
  }
  return Effect.succeed({
    layout,
    log,
    entries,
    chosen: entries.filter(({ rev }) => links.has(rev)),
    willHave: ({ rev, link }) => links.has(rev) || isCommon[link] === 1,
    linkOf: (rev) => graph.node(links.get(rev)!)
  })
}
