import { type Node, nullNode } from "@revlog/core"
import type { Repository } from "@revlog/mercurial"
import { type ByteString, isNode, toByteString } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import type { Limits } from "../bundle/readBundle.js"
import type { Input } from "../bytes/Input.js"
import type { BadBundle } from "../ExchangeError.js"
import { type Arguments, parseForm } from "../wire/protocol.js"
import type { CloneLimiter } from "./CloneLimiter.js"
import type { LastClone } from "./LastClone.js"
import { Refusal } from "./Refusal.js"

/** The state and options of one server. */
export interface Service {
  readonly repository: Repository.Repository
  readonly isPublishing: boolean
  readonly limits: Limits
  readonly lastClone: LastClone
  readonly cloneLimiter: CloneLimiter
  /** Reports an error to the operator, and returns the message that a client may see. */
  readonly report: (error: { readonly _tag: string; readonly message: string }) => Effect.Effect<string>
}

/** Room for 200,000 nodes. */
const maxArgumentsSize = 2 ** 23

/** Reads a command's arguments from the query, the numbered headers and the start of the body. */
export const readArguments: (request: Request, body: Input<never>) => Effect.Effect<Arguments, Refusal | BadBundle> =
  Effect.fnUntraced(function* ({ url, headers }: Request, body: Input<never>) {
    let inHeaders = ""
    for (let at = 1; headers.has(`x-hgarg-${at}`); at++) inHeaders += headers.get(`x-hgarg-${at}`)
    const size = headers.get("x-hgargs-post") ?? "0"
    if (!/^\d+$/.test(size) || Number(size) > maxArgumentsSize)
      return yield* new Refusal({
        status: 413,
        message: `the arguments must take no more than ${maxArgumentsSize} bytes`
      })
    const inBody = toByteString(yield* body.upTo(Number(size)))
    if (inBody.length < Number(size)) return yield* new Refusal({ status: 400, message: "the arguments are cut short" })
    return parseForm([new URL(url).search.slice(1), inHeaders, inBody].join("&"))
  })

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
