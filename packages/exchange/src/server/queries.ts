/** The commands that answer with a few lines. Each uses only an offer, which has no secret or hidden changesets. */
import { type Node, nullNode } from "@revlog/core"
import type { ReadRepositoryError, Repository } from "@revlog/mercurial"
import { type ByteString, byteStringOf } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import { isDivergent } from "../bundle/refs.js"
import { fromUtf8, printable, quote } from "../bytes/text.js"
import { type Arguments, escapeForBatch, formatBundleCapabilities, parseBatch } from "../wire/protocol.js"
import { isKnown, nodesIn, required } from "./arguments.js"
import { Refusal } from "./Refusal.js"
import type { Service } from "./Service.js"
import { streamRequirements } from "./streamClone.js"

type Query = (
  offer: Repository.Offer,
  given: Arguments,
  service: Service
) => Effect.Effect<ByteString, Refusal | ReadRepositoryError>

const maxBatch = 1000

/**
 * Lists the server's capabilities, without reading the store. Offering `listkeys` in bundles saves each pull a request.
 * `httppostargs` is left out: Mercurial hangs when it must send such a push again, and proxies ask for a password on
 * every POST.
 */
export const capabilitiesOf = (repository: Repository.Repository): ByteString => {
  const inBundles = {
    HG20: [],
    bookmarks: [],
    changegroup: ["01", "02", "03"],
    checkheads: ["related"],
    error: ["abort", "pushraced"],
    listkeys: [],
    obsmarkers: ["V1"],
    phases: ["heads"],
    stream: ["v2"]
  }
  return [
    "batch branchmap getbundle known lookup pushkey unbundle=HG10UN httpheader=1024",
    `bundle2=${formatBundleCapabilities(inBundles)}`,
    `streamreqs=${streamRequirements(repository)}`
  ].join(" ")
}

export const keysIn = (offer: Repository.Offer, namespace: ByteString, { isPublishing }: Service): ByteString => {
  const namespaces = new Map<string, () => Iterable<readonly [ByteString, ByteString]>>([
    ["bookmarks", () => sharedBookmarks(offer)],
    ["namespaces", () => ["bookmarks", "namespaces", "obsolete", "phases"].map((name) => [name, ""])],
    [
      "phases",
      () => [
        ...offer.draftRoots.map((node) => [node, "1"] as const),
        ...(isPublishing ? [["publishing", "True"] as const] : [])
      ]
    ]
  ])
  return [...(namespaces.get(namespace)?.() ?? [])].map((pair) => pair.join("\t")).join("\n")
}

export const sharedBookmarks = ({ bookmarks }: Repository.Offer): Array<readonly [ByteString, Node]> =>
  [...bookmarks].filter(([name]) => !name.includes("\t") && !isDivergent(name))

const lookup: Query = Effect.fnUntraced(function* (offer, given) {
  const key = yield* required(given, "key")
  const isNull =
    key === "null" ||
    key === nullNode ||
    offer.bookmarks.get(key) === nullNode ||
    (key === "tip" && offer.heads.length === 0)
  const node = isNull ? nullNode : yield* offer.find(fromUtf8(key))
  return node ? `1 ${node}\n` : `0 unknown revision '${byteStringOf(printable(key))}'\n`
})

const single = new Map<string, Query>([
  ["heads", ({ heads }) => Effect.succeed(`${heads.join(" ") || nullNode}\n`)],
  [
    "known",
    (offer, given) =>
      Effect.map(Effect.flatMap(required(given, "nodes"), nodesIn), (nodes) =>
        nodes.map((node) => Number(isKnown(offer, node))).join("")
      )
  ],
  ["lookup", lookup],
  [
    "branchmap",
    ({ branchHeads }) =>
      Effect.map(branchHeads, (branches) =>
        [...branches].map(([name, heads]) => [quote(name), ...heads].join(" ")).join("\n")
      )
  ],
  [
    "listkeys",
    (offer, given, service) => Effect.map(required(given, "namespace"), (name) => keysIn(offer, name, service))
  ]
])

const batch: Query = Effect.fnUntraced(function* (offer, given, service) {
  const calls = parseBatch(yield* required(given, "cmds"))
  if (calls.length > maxBatch || !calls.every(([name]) => single.has(name)))
    return yield* new Refusal({
      status: 400,
      message: `a batch takes up to ${maxBatch} of ${[...single.keys()].join(", ")}`
    })
  const answers = yield* Effect.forEach(calls, ([name, itsOwn]) => single.get(name)!(offer, itsOwn, service))
  return answers.map(escapeForBatch).join(";")
})

export const queries: ReadonlyMap<string, Query> = new Map([...single, ["batch", batch]])
