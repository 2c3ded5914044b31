import { defaultEngines } from "#platform"
import { fromHex, toHex } from "./kernel/bytes/bytes.js"
import type { Node } from "./Node.js"

/** The node that a revision with this text and these parents has. `nullNode` stands for no parent. */
export const nodeOf = (text: Uint8Array, p1: Node, p2: Node): Node =>
  toHex(defaultEngines.sha1(fromHex(p1 < p2 ? p1 + p2 : p2 + p1), text)) as Node
