/** What the terms of some history make of the phases and the bookmarks. Plain functions of the graph with that history. */
import { type Node, nullNode } from "@revlog/core"
import type { ByteString } from "../format/ByteString.js"
import { formatRoot, Phase, type Root } from "../format/phases.js"
import type { Graph } from "../history/Graph.js"
import type { Terms } from "../transferApi.js"

/** A changeset that is to be in a phase or an earlier one, with its ancestors. */
export type Advance = readonly [rev: number, phase: number]

/** `before` has the phases of the first changesets of `graph`. The others are new, and begin as secret. */
export const phasesAfter = (graph: Graph, before: Uint8Array, advances: Iterable<Advance>): Uint8Array => {
  const phases = new Uint8Array(graph.length).fill(Phase.secret)
  phases.set(before)
  for (const [rev, phase] of advances) phases[rev] = Math.min(phases[rev]!, phase)
  for (let rev = graph.length - 1; rev >= 0; rev--)
    for (const parent of [graph.p1(rev), graph.p2(rev)])
      if (parent >= 0) phases[parent] = Math.min(phases[parent]!, phases[rev]!)
  return phases
}

/** The roots to add and to drop. Those of changesets that are not here stay. */
export const rootChanges = (
  graph: Graph,
  phases: Uint8Array,
  present: ReadonlyArray<Root>
): { readonly added: Array<Root>; readonly dropped: Array<Root> } => {
  const lines = new Set(present.map(formatRoot))
  const needed = graph
    .revsWhere((rev) => phases[rev]! > graph.inherited(phases, rev))
    .map((rev): Root => [graph.node(rev), phases[rev]!])
  return {
    added: needed.filter((root) => !lines.has(formatRoot(root))),
    dropped: present.filter(([node, phase]) => phase > (phases[graph.revOf(node) ?? -1] ?? Infinity))
  }
}

export const bookmarkMoves = (
  graph: Graph,
  present: ReadonlyMap<ByteString, string>,
  { bookmarks = new Map(), bookmarkRule = "set" }: Terms
): { readonly moves: Map<ByteString, Node | undefined>; readonly diverged: Map<ByteString, Node> } => {
  const [moves, diverged] = [new Map<ByteString, Node | undefined>(), new Map<ByteString, Node>()]
  const surplus = bookmarkRule === "mirror" ? [...present.keys()].filter((name) => !bookmarks.has(name)) : []
  for (const [name, to] of [...bookmarks, ...surplus.map((name) => [name, undefined] as const)]) {
    const from = present.get(name)
    const [old, next] = [from, to].map((node) => (node === nullNode ? -1 : graph.revOf(node ?? "")))
    if (from === to || (to !== undefined && next === undefined)) continue
    if (bookmarkRule !== "forward" || old === undefined || next === undefined || graph.isAncestor(old, next))
      moves.set(name, to)
    else if (!graph.isAncestor(next, old)) diverged.set(name, to!)
  }
  return { moves, diverged }
}
