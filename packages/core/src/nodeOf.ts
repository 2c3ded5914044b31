import { defaultEngines } from "#platform"
import { fromHex, toHex } from "./kernel/bytes/bytes.js"
import type { Node } from "./Node.js"

const prefixOf = (p1: Node, p2: Node): Uint8Array => fromHex(p1 < p2 ? p1 + p2 : p2 + p1)

/** The node that a revision with this text and these parents has. `nullNode` stands for no parent. */
export const nodeOf = (text: Uint8Array, p1: Node, p2: Node): Node =>
  toHex(defaultEngines.sha1(prefixOf(p1, p2), text)) as Node

/** `nodeOf` for many long texts, which a second core may hash. It returns what gives the node, and is done with `text`. */
export const deferredNodeOf = (text: Uint8Array, p1: Node, p2: Node): (() => Node) => {
  const later = defaultEngines.deferredSha1?.(prefixOf(p1, p2), text)
  if (later) return () => toHex(later()) as Node
  const node = nodeOf(text, p1, p2)
  return () => node
}
