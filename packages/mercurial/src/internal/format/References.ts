/** How the revlogs of a repository must refer to each other. `verify`, `receive` and `send` all go by this. */
import type { Node } from "@revlog/core"
import { detached } from "./ByteString.js"

const holds = (ascending: ReadonlyArray<number>, value: number): boolean => {
  let [low, high] = [0, ascending.length]
  while (low < high) {
    const middle = (low + high) >>> 1
    if (ascending[middle]! < value) low = middle + 1
    else high = middle
  }
  return ascending[low] === value
}

/** What changesets and manifests say of one revlog. Its revisions must be exactly those that are referred to. */
export class References {
  /** The nodes that are referred to, each with the first changeset that does. */
  readonly nodes = new Map<Node, number>()
  /** For a filelog, the changesets that list its path, in ascending order. */
  readonly listedBy: Array<number> = []
  /** For a manifest, the later changesets that have one of its nodes too. */
  private later: Map<Node, Array<number>> | undefined

  constructor(readonly kind: "manifest" | "filelog") {}

  /** Records a reference, and returns whether the node is new. */
  refer(node: Node, changeset: number): boolean {
    const first = this.nodes.get(node)
    if (first === undefined) return (this.nodes.set(detached(node), changeset), true)
    if (changeset < first) this.nodes.set(node, changeset)
    if (this.kind === "filelog") return false
    const later = (this.later ??= new Map<Node, Array<number>>())
    if (!later.get(node)?.push(Math.max(first, changeset))) later.set(detached(node), [Math.max(first, changeset)])
    return false
  }

  /** Records that a changeset lists the path. Call it in the order of the changesets. */
  list(changeset: number): void {
    if (this.listedBy.at(-1) !== changeset) this.listedBy.push(changeset)
  }

  /** A manifest links to a changeset that has it, and a file's revision to one that lists the file. */
  mayLink(node: Node, changeset: number): boolean {
    return this.kind === "filelog"
      ? holds(this.listedBy, changeset)
      : this.nodes.get(node) === changeset || this.later?.get(node)?.includes(changeset) === true
  }

  /** The nodes that a revlog lacks, each with its first changeset, the earliest first. */
  missingFrom(revlog: { readonly has: (node: Node) => boolean }): Array<readonly [Node, changeset: number]> {
    const missing: Array<readonly [Node, number]> = []
    this.nodes.forEach((changeset, node) => revlog.has(node) || missing.push([node, changeset]))
    return missing.sort((a, b) => a[1] - b[1])
  }
}
