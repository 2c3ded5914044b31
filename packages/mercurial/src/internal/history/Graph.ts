import type { Node, Revlog } from "@revlog/core"
import { type IndexSnapshot, indexSnapshotOf } from "@revlog/core/internal"
import * as Effect from "effect/Effect"

/** The changesets by number, at one version of the changelog. Unlike a handle, it never moves on. */
export class Graph {
  /** The changesets that are not stored yet. */
  private readonly added: Array<{ readonly node: Node; readonly p1: number; readonly p2: number }> = []
  private readonly addedRevs = new Map<string, number>()

  constructor(private readonly index: IndexSnapshot) {}

  get version(): string {
    return this.index.version
  }

  get length(): number {
    return this.index.length + this.added.length
  }

  /** Extends the graph with those of `changesets` that it lacks. Parents must come before their children. */
  with(changesets: Iterable<{ readonly node: Node; readonly p1: Node; readonly p2: Node }>): Graph {
    const graph = new Graph(this.index)
    for (const { node, p1, p2 } of changesets) {
      if (graph.revOf(node) !== undefined) continue
      graph.addedRevs.set(node, graph.length)
      graph.added.push({ node, p1: graph.revOf(p1) ?? -1, p2: graph.revOf(p2) ?? -1 })
    }
    return graph
  }

  node(rev: number): Node {
    return rev < this.index.length ? this.index.node(rev) : this.added[rev - this.index.length]!.node
  }

  p1(rev: number): number {
    return rev < this.index.length ? this.index.p1(rev) : this.added[rev - this.index.length]!.p1
  }

  p2(rev: number): number {
    return rev < this.index.length ? this.index.p2(rev) : this.added[rev - this.index.length]!.p2
  }

  revOf(node: string): number | undefined {
    const rev = this.addedRevs.get(node) ?? this.index.revOf(node)
    return rev < 0 ? undefined : rev
  }

  /** The revisions that pass a test, in ascending order. */
  revsWhere(holds: (rev: number) => unknown): Array<number> {
    const revs: Array<number> = []
    for (let rev = 0, { length } = this; rev < length; rev++) if (holds(rev)) revs.push(rev)
    return revs
  }

  /** How many stored changesets from the start `other` has too, under the same numbers. */
  sharedLength(other: Graph): number {
    return this.index.sharedLength(other.index)
  }

  /** Marks `revs` and their ancestors with a 1. */
  withAncestors(revs: Iterable<number>): Uint8Array {
    const marked = new Uint8Array(this.length)
    for (const rev of revs) marked[rev] = 1
    for (let rev = marked.length - 1; rev >= 0; rev--) {
      if (!marked[rev]) continue
      if (this.p1(rev) >= 0) marked[this.p1(rev)] = 1
      if (this.p2(rev) >= 0) marked[this.p2(rev)] = 1
    }
    return marked
  }

  /** Each changeset counts as its own ancestor, and -1 as that of all. */
  isAncestor(ancestor: number, rev: number): boolean {
    return ancestor === -1 || (ancestor <= rev && this.withAncestors([rev])[ancestor] === 1)
  }

  /** The heads of the subgraph for which `has` holds, newest first. */
  headsAmong(has: (rev: number) => boolean): Array<number> {
    const isParent = new Uint8Array(this.length + 1)
    const heads: Array<number> = []
    for (let rev = this.length - 1; rev >= 0; rev--) {
      if (!has(rev)) continue
      if (!isParent[rev + 1]) heads.push(rev)
      isParent[this.p1(rev) + 1] = isParent[this.p2(rev) + 1] = 1
    }
    return heads
  }

  /** The same heads, as nodes. */
  headNodes(has: (rev: number) => boolean): Array<Node> {
    return this.headsAmong(has).map((rev) => this.node(rev))
  }

  /** Each changeset is in the highest phase of which it, or an ancestor, is a root. */
  phases(roots: ReadonlyMap<string, number>): Uint8Array {
    const phases = new Uint8Array(this.length)
    let first = phases.length
    for (const [node, phase] of roots) {
      const rev = this.revOf(node)
      if (rev !== undefined) [phases[rev], first] = [phase, Math.min(first, rev)]
    }
    for (let rev = first; rev < phases.length; rev++) phases[rev] = Math.max(phases[rev]!, this.inherited(phases, rev))
    return phases
  }

  /** The highest value that a parent has. */
  inherited(values: Uint8Array, rev: number): number {
    const [p1, p2] = [this.p1(rev), this.p2(rev)]
    return Math.max(p1 < 0 ? 0 : (values[p1] ?? 0), p2 < 0 ? 0 : (values[p2] ?? 0))
  }
}

/** The graph of a changelog, as its handle has it now. */
export const graphOf = (changelog: Revlog.Revlog): Effect.Effect<Graph> =>
  Effect.map(indexSnapshotOf(changelog), (index) => new Graph(index))
