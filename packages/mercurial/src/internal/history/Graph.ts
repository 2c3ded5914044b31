import { runForEachArray } from "#effect"
import type { Node, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"

/** The changesets by number, as they were at one moment. Unlike a handle, it never moves on. */
export class Graph {
  readonly nodes: Array<Node> = []
  private readonly firstParents: Array<number> = []
  private readonly secondParents: Array<number> = []
  private readonly revs = new Map<string, number>()

  /** With `base`, it is that graph and whatever is added to this one. */
  constructor(base?: Graph) {
    base?.nodes.forEach((node, rev) => this.add(node, base.p1(rev), base.p2(rev)))
  }

  get length(): number {
    return this.nodes.length
  }

  add(node: Node, p1: number, p2: number): void {
    this.revs.set(node, this.nodes.push(node) - 1)
    this.firstParents.push(p1)
    this.secondParents.push(p2)
  }

  p1(rev: number): number {
    return this.firstParents[rev]!
  }

  p2(rev: number): number {
    return this.secondParents[rev]!
  }

  revOf(node: string): number | undefined {
    return this.revs.get(node)
  }

  /** Whether `other` has all of these, under the same numbers. */
  isStartOf(other: Graph): boolean {
    return this === other || this.nodes.every((node, rev) => other.nodes[rev] === node)
  }

  /** A 1 for each of `revs` and of their ancestors. */
  withAncestors(revs: Iterable<number>): Uint8Array {
    const marked = new Uint8Array(this.length)
    for (const rev of revs) marked[rev] = 1
    for (let rev = this.length - 1; rev >= 0; rev--) {
      if (!marked[rev]) continue
      if (this.p1(rev) >= 0) marked[this.p1(rev)] = 1
      if (this.p2(rev) >= 0) marked[this.p2(rev)] = 1
    }
    return marked
  }

  /** Those that `has` and that have no child that it has, the newest first. */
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

  /** The same as nodes. */
  headNodes(has: (rev: number) => boolean): Array<Node> {
    return this.headsAmong(has).map((rev) => this.nodes[rev]!)
  }

  /** Each changeset is in the highest phase of which it, or an ancestor, is a root. */
  phases(roots: ReadonlyMap<string, number>): Uint8Array {
    const phases = new Uint8Array(this.length)
    for (const [node, phase] of roots) if (this.revs.has(node)) phases[this.revs.get(node)!] = phase
    for (let rev = 0; rev < this.length; rev++) phases[rev] = Math.max(phases[rev]!, this.inherited(phases, rev))
    return phases
  }

  inherited(phases: Uint8Array, rev: number): number {
    return Math.max(phases[this.p1(rev)] ?? 0, phases[this.p2(rev)] ?? 0)
  }
}

const latest = new WeakMap<Revlog.Revlog, { readonly version: string; readonly graph: Graph }>()

/** As the handle has it now, with that version. */
export const graphOf: (changelog: Revlog.Revlog) => Effect.Effect<{ readonly version: string; readonly graph: Graph }> =
  Effect.fnUntraced(function* (changelog: Revlog.Revlog) {
    for (;;) {
      const [{ version }, known] = [yield* changelog.info(), latest.get(changelog)]
      if (known?.version === version) return known
      const graph = new Graph()
      yield* runForEachArray(changelog.entries(), (entries) =>
        Effect.sync(() => entries.forEach(({ node, p1, p2 }) => graph.add(node, p1, p2)))
      )
      // Another fiber may have moved the handle on before the entries were taken.
      if ((yield* changelog.length) === graph.length && (yield* changelog.info()).version === version)
        latest.set(changelog, { version, graph })
    }
  })
