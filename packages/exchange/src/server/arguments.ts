import { type Node, nullNode } from "@revlog/core"
import type { Repository } from "@revlog/mercurial"
import { type ByteString, isNode } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import { type Arguments } from "../wire/protocol.js"
import type { Access } from "./api.js"
import { Refusal } from "./Refusal.js"

export const required = (given: Arguments, name: string): Effect.Effect<ByteString, Refusal> =>
  given.has(name)
    ? Effect.succeed(given.get(name)!)
    : Effect.fail(new Refusal({ status: 400, message: `the argument ${name} is missing` }))

export const nodesIn = (list: ByteString): Effect.Effect<Array<Node>, Refusal> => {
  const words = list.toLowerCase().split(" ").filter(Boolean)
  return words.every(isNode)
    ? Effect.succeed(words)
    : Effect.fail(new Refusal({ status: 400, message: "a node must be 40 hex digits" }))
}

export const isKnown = (offer: Repository.Offer, node: Node): boolean => node === nullNode || offer.has(node)

export const accessOf = (command: string): Access =>
  command === "unbundle" || command === "pushkey" ? "write" : "read"

/** Room for 200,000 nodes. */
export const maxArgumentsSize = 2 ** 23
