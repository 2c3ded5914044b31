import { defaultEngines, hexOf } from "#platform"
import { hexToBytes } from "@noble/hashes/utils.js"
import type { Node } from "./Node.js"

const nodeFrom = (digest: Uint8Array): Node => hexOf(digest, 0, digest.length) as Node

const prefixOf = (p1: Node, p2: Node): Uint8Array => hexToBytes(p1 < p2 ? p1 + p2 : p2 + p1)

/** The node that a revision with this text and these parents has. `nullNode` stands for no parent. */
export const nodeOf = (text: Uint8Array, p1: Node, p2: Node): Node =>
  nodeFrom(defaultEngines.sha1(prefixOf(p1, p2), text))

/** Shorter texts are hashed sooner than they are handed to another thread. */
const MIN_DEFERRED_SIZE = 2 ** 14

/** `nodeOf` for many texts, of which a second core may hash the long ones. It returns what gives the node, and is done with `text`. */
export const deferredNodeOf = (text: Uint8Array, p1: Node, p2: Node): (() => Node) => {
  const later = text.length >= MIN_DEFERRED_SIZE && defaultEngines.deferredSha1?.(prefixOf(p1, p2), text)
  if (later) return () => nodeFrom(later())
  const node = nodeOf(text, p1, p2)
  return () => node
}
