import * as Effect from "effect/Effect"
import { linesOf } from "../format/lines.js"
import { parseRoots, Phase } from "../format/phases.js"
import { type Graph, graphOf } from "./Graph.js"
import type { Reader, Reading } from "./Reader.js"
import type { Visibility } from "./Visibility.js"

/** An outlook, worked out for all changesets at once. */
export interface VisibleGraph {
  readonly visibility: Visibility
  readonly graph: Graph
  readonly phases: Uint8Array
  readonly hidden: ReadonlySet<number>
}

/** `graph` is of the outlook's version. */
export const visibleGraphOf = (visibility: Visibility, graph: Graph): Reading<VisibleGraph> =>
  Effect.map(visibility.hidden, (hidden) => ({
    visibility,
    graph,
    phases: graph.phases(parseRoots(linesOf(visibility.refs.phaseRoots))),
    hidden
  }))

/** For the changelog as the reader has it now. */
export const currentVisibleGraph: (reader: Reader) => Reading<VisibleGraph> = Effect.fnUntraced(function* (
  reader: Reader
) {
  for (;;) {
    const [visibility, { version, graph }] = [yield* reader.visibility, yield* graphOf(yield* reader.changelog)]
    if (version === visibility.version) return yield* visibleGraphOf(visibility, graph)
  }
})

/** Whether others may know of a changeset. */
export const isShared = ({ phases, hidden }: Pick<VisibleGraph, "phases" | "hidden">, rev: number): boolean =>
  phases[rev]! < Phase.secret && !hidden.has(rev)
