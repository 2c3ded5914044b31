import { type Node, nullNode } from "@revlog/core"
import type { CannotSend, ReceiveError, Repository } from "@revlog/mercurial"
import { type ByteString, byteStringOf, isNode, textOf, toBytes, toByteString } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import type { SendError } from "../bundle/changegroup.js"
import { bookmarksPart, changegroupPart, markersParts, phasesPart } from "../bundle/historyParts.js"
import { errorIn, type NewPart, readPart, withMagic, writeParts } from "../bundle/parts.js"
import { formatBookmarks, formatNodes, noBookmark } from "../bundle/refs.js"
import { printable, unquote } from "../bytes/text.js"
import type { RemoteFailure } from "../ExchangeError.js"
import { formatBundleCapabilities, inBundlesOf, uncheckedHeads } from "../wire/protocol.js"
import type { Connection } from "./Connection.js"
import { headsOf, keysOf, knownTo } from "./discovery.js"

/** Options of `push`. */
export interface PushOptions {
  /** Pushes even what makes a new head or a new branch, or is unrelated to the server's history. */
  readonly force?: boolean | undefined
  /** Lets the push start named branches, each with one head. */
  readonly newBranch?: boolean | undefined
  /** Bookmarks to set on the server, wherever they are there. Others move only if it has them, and only forward. */
  readonly bookmarks?: ReadonlyArray<string> | undefined
  /** Reports progress in the revlogs read. */
  readonly onProgress?: Repository.ReceiveOptions["onProgress"]
}

/** What a push has changed on the server. */
export interface Pushed {
  readonly changesets: number
  readonly bookmarks: ReadonlyMap<string, Node>
  /** How many obsolescence markers were new to it. */
  readonly markers: number
  /** Whether markers go with these changesets, and the server takes none. */
  readonly lacksMarkers: boolean
}

/**
 * Refuses a push after which a branch has more heads than it has now, or a new branch more than one. It gives the server's heads
 * that the push builds on or replaces.
 */
const checkHeads = Effect.fnUntraced(function* (
  connection: Connection,
  offer: Repository.Offer,
  common: ReadonlyArray<Node>,
  replacedAmong: (heads: ReadonlyArray<Node>) => ReadonlyArray<Node>,
  { newBranch }: PushOptions
) {
  const lines = (yield* connection.ask("branchmap")).split("\n").map((line) => line.split(" "))
  const theirs = new Map(lines.map(([branch, ...heads]) => [unquote(branch!), heads.filter(isNode)]))
  const updated = new Set(replacedAmong([...theirs.values()].flat()))
  if (common.length === 0 && updated.size === 0)
    return yield* connection.fail(
      "Unrelated",
      "its history and this one have no changeset in common. Pull with force and merge, or force the push"
    )
  const { reaches: isShared } = offer.select({ heads: [], common })
  for (const [branch, heads] of yield* offer.branchHeads) {
    const [added, old] = [heads.filter((node) => !isShared(node)), theirs.get(branch) ?? []]
    if (added.length === 0) continue
    const name = `"${printable(branch)}"`
    if (old.length === 0 && !newBranch)
      return yield* connection.fail("NewHead", `it has no branch ${name}. Allow a new branch to push that`)
    // The parent of a replaced head may become a head itself.
    const ours = old.some((node) => updated.has(node)) ? heads : added
    for (const node of old.filter(offer.select({ heads: added }).reaches)) updated.add(node)
    if (new Set([...ours, ...old.filter((node) => !updated.has(node))]).size > Math.max(old.length, 1))
      return yield* connection.fail(
        "NewHead",
        `the branch ${name} would get a new head there. Pull and merge first, or force the push`
      )
  }
  return [...updated]
})

/** Each with the node that the server has for it. */
const bookmarksToMove = Effect.fnUntraced(function* (
  connection: Connection,
  offer: Repository.Offer,
  { bookmarks = [] }: PushOptions
) {
  const named = new Set(bookmarks.map(byteStringOf))
  for (const name of named)
    if (!offer.bookmarks.has(name))
      return yield* connection.fail("Refused", `there is no bookmark "${printable(name)}" to push`)
  const theirs = offer.bookmarks.size > 0 ? yield* keysOf(connection, "bookmarks") : new Map<ByteString, ByteString>()
  return [...offer.bookmarks].flatMap(([name, node]) => {
    const found = theirs.get(name) ?? ""
    const old = isNode(found) ? found : undefined
    const moves = old !== node && (named.has(name) || (old && offer.select({ heads: [node] }).reaches(old)))
    return moves ? [{ name, node, old }] : []
  })
})

/** Gives the number of new markers. Mercurial's server needs the length first, so the bundle is made whole. */
const send = Effect.fnUntraced(
  function* (connection: Connection, parts: ReadonlyArray<NewPart<SendError>>) {
    const pieces: Array<Blob> = []
    yield* withMagic(
      "",
      writeParts(parts)
    )((bytes) => Effect.sync(() => void pieces.push(new Blob([bytes as BlobPart]))))
    const reply = yield* connection.open("unbundle", { heads: uncheckedHeads }, new Blob(pieces))
    const magic = toByteString(yield* reply.upTo(8))
    if (magic !== "HG20\0\0\0\0") {
      const words = (magic + toByteString(yield* reply.upTo(500))).replace(/^0\n/, "")
      return yield* connection.fail("Refused", `it says "${printable(words)}"`)
    }
    let [output, markers] = ["", 0]
    for (let part; (part = yield* readPart(reply)); yield* part.payload.skipRest()) {
      if (part.name === "output") output = (output + toByteString(yield* part.payload.upTo(2000))).slice(-400)
      if (part.name === "reply:obsmarkers") markers += Number(part.parameters.get("new")) || 0
      if (part.name === "error:pushraced")
        return yield* connection.fail("Raced", "another push came first. Pull, and try again")
      if (errorIn(part))
        return yield* connection.fail(
          "Refused",
          `it says "${printable(`${output} ${part.parameters.get("message") ?? part.name}`)}"`
        )
    }
    return markers
  },
  Effect.scoped,
  (sending, connection) =>
    Effect.catchTag(sending, "BadBundle", ({ detail }) =>
      connection.fail("Failed", `its reply cannot be read: ${detail}`)
    )
)

export const push = Effect.fnUntraced(function* (
  connection: Connection,
  repository: Repository.Repository,
  options: PushOptions
): Effect.fn.Return<Pushed, RemoteFailure | ReceiveError | CannotSend> {
  if (!connection.capabilities.has("unbundle")) return yield* connection.fail("Unsupported", "it takes no pushes")
  if (repository.requirements.has("largefiles"))
    return yield* connection.fail("Unsupported", "largefiles cannot be pushed")
  const [offer, heads] = [yield* repository.offer(), yield* headsOf(connection)]
  const isEmpty = heads.includes(nullNode)
  const common = isEmpty ? [] : heads.every(offer.has) ? heads : yield* offer.commonHeads(knownTo(connection))
  const selection = offer.select({ common })
  const isChecked = selection.changesets > 0 && !options.force
  const [moves, phases] = [yield* bookmarksToMove(connection, offer, options), yield* keysOf(connection, "phases")]
  const isPublishing = phases.has("publishing")
  const inBundles = inBundlesOf(connection.capabilities)
  const [ownMarkers, takesMarkers] = [selection.markers(), inBundles.get("obsmarkers")?.includes("V1") === true]
  const markers = takesMarkers ? ownMarkers : undefined
  const draftRoots = markers && !isPublishing ? [...phases.keys()].filter(isNode) : []
  const replacedAmong = (nodes: ReadonlyArray<Node>) => selection.replacedAmong(nodes, draftRoots)
  const updated = isChecked && !isEmpty && (yield* checkHeads(connection, offer, common, replacedAmong, options))
  const headsCheck =
    updated && inBundles.get("checkheads")?.includes("related")
      ? { name: "CHECK:UPDATED-HEADS", payload: formatNodes(updated) }
      : { name: "CHECK:HEADS", payload: formatNodes(heads) }
  const publicHeads = selection.phaseHeads.filter(([phase]) => phase === "public")
  const { reaches: isPublicHere } = offer.select({ heads: publicHeads.map(([, node]) => node) })
  const publishes = [...phases.keys()].some((root) => isNode(root) && isPublicHere(root))
  const parts = [
    {
      name: "REPLYCAPS",
      payload: toBytes(unquote(formatBundleCapabilities({ HG20: [], error: ["abort", "pushraced"] })))
    },
    ...(isChecked ? [headsCheck] : []),
    ...(moves.length > 0
      ? [
          {
            name: "CHECK:BOOKMARKS",
            payload: formatBookmarks(moves.map(({ name, old }) => [name, old ?? noBookmark]))
          }
        ]
      : []),
    ...(selection.changesets > 0 ? [changegroupPart(selection, { onProgress: options.onProgress })] : []),
    ...markersParts(markers),
    ...(publicHeads.length > 0 ? [phasesPart(publicHeads)] : []),
    ...(moves.length > 0 ? [bookmarksPart(moves.map(({ name, node }) => [name, node]))] : [])
  ]
  const hasNews = selection.changesets > 0 || moves.length > 0 || publishes || markers !== undefined
  const newMarkers = hasNews ? yield* send(connection, parts) : 0
  // Whoever has pulled them meanwhile has them as public, so they must not be rewritten here.
  if (isPublishing && offer.draftRoots.length > 0)
    yield* repository.receive(() =>
      Effect.succeed({ phaseHeads: offer.heads.map((node) => ["public", node] as const) })
    )
  return {
    changesets: selection.changesets,
    bookmarks: new Map(moves.map(({ name, node }) => [textOf(toBytes(name)), node])),
    markers: newMarkers,
    lacksMarkers: ownMarkers !== undefined && !takesMarkers
  }
})
