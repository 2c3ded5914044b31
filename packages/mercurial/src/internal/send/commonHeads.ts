import type { Node } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Graph } from "../history/Graph.js"

const sampleSize = 200

/** The heads of what is undecided, and then others at even steps. */
const sampleOf = (graph: Graph, isUndecided: (rev: number) => boolean): Array<number> => {
  const sample = new Set(graph.headsAmong(isUndecided).slice(0, sampleSize / 2))
  const undecided = graph.revsWhere(isUndecided)
  const step = Math.ceil(undecided.length / (sampleSize - sample.size))
  for (let at = 0; at < undecided.length; at += step) sample.add(undecided[at]!)
  return [...sample]
}

/**
 * Discovers the common heads by sampling. A repository that has a changeset has its ancestors, and one that lacks it
 * lacks its descendants.
 */
export const commonHeads = Effect.fnUntraced(function* <E, R>(
  graph: Graph,
  isOffered: (rev: number) => boolean,
  ask: (nodes: ReadonlyArray<Node>) => Effect.Effect<ReadonlyArray<boolean>, E, R>
): Effect.fn.Return<Array<Node>, E, R> {
  const isLacking = Uint8Array.from({ length: graph.length }, (_, rev) => Number(!isOffered(rev)))
  const found: Array<number> = []
  for (;;) {
    const isCommon = graph.withAncestors(found)
    const sample = sampleOf(graph, (rev) => !isCommon[rev] && !isLacking[rev])
    if (sample.length === 0) return graph.headNodes((rev) => isCommon[rev] === 1)
    const answers = yield* ask(sample.map((rev) => graph.node(rev)))
    sample.forEach((rev, at) => (answers[at] ? found.push(rev) : (isLacking[rev] = 1)))
    for (let rev = 0; rev < graph.length; rev++) isLacking[rev] ||= graph.inherited(isLacking, rev)
  }
})
