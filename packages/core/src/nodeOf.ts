import { defaultEngines, hexOf } from "#platform"
import { hexToBytes } from "@noble/hashes/utils.js"
import type { Node } from "./Node.js"

export const nodeFrom = (digest: Uint8Array): Node => hexOf(digest, 0, digest.length) as Node

export const prefixOf = (p1: Node, p2: Node): Uint8Array => hexToBytes(p1 < p2 ? p1 + p2 : p2 + p1)

/** The node that a revision with this text and these parents has. `nullNode` stands for no parent. */
export const nodeOf = (text: Uint8Array, p1: Node, p2: Node): Node =>
  nodeFrom(defaultEngines.sha1(prefixOf(p1, p2), text))

/** Hashing a shorter text is faster than handing it to another thread. */
const MIN_DEFERRED_SIZE = 2 ** 14

/**
 * Starts `nodeOf` on a second core if the text is long, and returns a function that gives the node. `text` may change
 * afterwards.
 */
export const deferredNodeOf = (text: Uint8Array, p1: Node, p2: Node): (() => Node) => {
  const later = text.length >= MIN_DEFERRED_SIZE && defaultEngines.deferredSha1?.(prefixOf(p1, p2), text)
  if (later) return () => nodeFrom(later())
  const node = nodeOf(text, p1, p2)
  return () => node
}
