import * as Effect from "effect/Effect"
import { linesOf } from "../format/lines.js"
import { parseRoots, Phase } from "../format/phases.js"
import { type Graph, graphOf } from "./Graph.js"
import type { Reader, Reading } from "./Reader.js"
import type { Outlook } from "./Visibility.js"

/** An outlook, worked out for all changesets at once. */
export interface Sight {
  readonly outlook: Outlook
  readonly graph: Graph
  readonly phases: Uint8Array
  readonly hidden: ReadonlySet<number>
}

/** `graph` is of the outlook's version. */
export const sightOf = (outlook: Outlook, graph: Graph): Reading<Sight> =>
  Effect.map(outlook.hidden, (hidden) => ({
    outlook,
    graph,
    phases: graph.phases(parseRoots(linesOf(outlook.marks.phaseRoots))),
    hidden
  }))

/** For the changelog as the reader has it now. */
export const currentSight: (reader: Reader) => Reading<Sight> = Effect.fnUntraced(function* (reader: Reader) {
  for (;;) {
    const [outlook, { version, graph }] = [yield* reader.outlook, yield* graphOf(yield* reader.changelog)]
    if (version === outlook.version) return yield* sightOf(outlook, graph)
  }
})

/** Whether others may know of a changeset. */
export const isShared = ({ phases, hidden }: Pick<Sight, "phases" | "hidden">, rev: number): boolean =>
  phases[rev]! < Phase.secret && !hidden.has(rev)
