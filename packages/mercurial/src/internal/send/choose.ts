/** Which revisions of a revlog go with some changesets. Links alone do not say, and in old histories some are wrong. */
import type { Node } from "@revlog/core"
import type { LoadedRevlog } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { CorruptRepository } from "../../RepositoryError.js"
import type { References } from "../format/References.js"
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

/**
 * Picks the revisions to send: those that link to a sent changeset, those that are referred to, and the ancestors that
 * the receiver lacks.
 */
export const choose = (
  { layout, graph, isSent, isCommon }: Receiver,
  log: LoadedRevlog,
  references: References
): Effect.Effect<Outgoing, CorruptRepository> => {
  const entries = log.entries()
  const links = new Map<number, number>()
  const found = new Set<Node>()
  for (let rev = entries.length - 1; rev >= 0; rev--) {
    const { node, link, p1, p2 } = entries[rev]!
    if (references.nodes.has(node)) found.add(node)
    const first = isSent[link] ? link : (references.nodes.get(node) ?? (isCommon[link] ? undefined : links.get(rev)))
    if (first === undefined) links.delete(rev)
    else for (const it of [p1, p2, rev]) if (it === rev || (it >= 0 && !links.has(it))) links.set(it, first)
  }
  for (const [node] of references.missingFrom(found)) {
    const detail = `it lacks revision ${node}, which history refers to`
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
