import { hexOf } from "#platform"
import { hexToBytes } from "@noble/hashes/utils.js"
import * as Effect from "effect/Effect"
import { sameNodes, type View } from "../kernel/view/View.js"
import type { Node } from "../Node.js"
import type { Revlog } from "./api.js"
import { handleStateOf } from "./handle.js"

/** The parents and nodes of a revlog at one version. It copies nothing, and does not move on with its handle. */
export class IndexSnapshot {
  readonly length: number

  constructor(
    private readonly view: View,
    readonly version: string
  ) {
    this.length = view.totals.revisions
  }

  p1(rev: number): number {
    return this.view.index.p1(rev)
  }

  p2(rev: number): number {
    return this.view.index.p2(rev)
  }

  node(rev: number): Node {
    const { index } = this.view
    return hexOf(index.bytes, index.nodeAt(rev), 20) as Node
  }

  /** Finds a revision by its node, or gives -1. */
  revOf(node: string): number {
    return /^[0-9a-f]{40}$/.test(node) ? this.view.index.nodes.revOf(hexToBytes(node), this.length) : -1
  }

  /** How many revisions from the start have the same nodes in both. */
  sharedLength(other: IndexSnapshot): number {
    return sameNodes(this.view, other.view)
  }
}

export const indexSnapshotOf = (log: Revlog): Effect.Effect<IndexSnapshot> =>
  Effect.suspend(() =>
    handleStateOf(log)!.peek(({ view, snapshot }) => Effect.succeed(new IndexSnapshot(view, snapshot.version)))
  )
