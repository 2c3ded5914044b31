import { deflating } from "#runtime"
import { nullNode } from "@revlog/core"
import type { Repository } from "@revlog/mercurial"
import { toBytes } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import { type SendError, writtenVersion } from "../bundle/changegroup.js"
import { bookmarksPart, changegroupPart, phasesPart } from "../bundle/historyParts.js"
import { type NewPart, withMagic, writeParts } from "../bundle/parts.js"
import { readableOf } from "../bytes/webStreams.js"
import { type Arguments, parseBundleCapabilities } from "../wire/protocol.js"
import { isKnown, nodesIn, type Service } from "./Call.js"
import { keepingAlive } from "./keepingAlive.js"
import { keysIn, sharedBookmarks } from "./queries.js"
import { Refusal, reply } from "./Refusal.js"
import { streamPart } from "./streamClone.js"

/**
 * The zlib levels. The default level takes three times as long to save a sixth, and a store's files are compressed
 * already.
 */
const levels = { changegroup: 1, stream: 0 }

/** A pull of up to this many changesets does not queue behind clones. */
const maxShortPull = 1000

const markersNote: NewPart = {
  name: "output",
  payload: toBytes("this repository has obsolescence markers, and its server does not send them\n")
}

const readsOurBundles = (given: Arguments): boolean => {
  const inBundles = /(?:^|,)bundle2=([^,]*)/.exec(given.get("bundlecaps") ?? "")?.[1] ?? ""
  return parseBundleCapabilities(inBundles).get("changegroup")?.includes(writtenVersion) === true
}

export const getbundle: (
  offer: Repository.Offer,
  given: Arguments,
  service: Service
) => Effect.Effect<Response, Refusal | SendError> = Effect.fnUntraced(function* (
  offer: Repository.Offer,
  given: Arguments,
  service: Service
) {
  const isSet = (name: string, otherwise = "0"): boolean => !/^0?$/.test(given.get(name) ?? otherwise)
  if (!readsOurBundles(given))
    return yield* new Refusal({
      message: `this server needs a client that reads bundle2 with changegroup ${writtenVersion}`
    })
  const [heads, common] = [yield* nodesIn(given.get("heads") ?? ""), yield* nodesIn(given.get("common") ?? "")]
  const unknown = heads.find((node) => !isKnown(offer, node))
  if (unknown) return yield* new Refusal({ message: `unknown revision '${unknown}'` })

  const { isPublishing } = service
  // If the files hold anything that must not be sent, the client gets a changegroup instead, which it accepts too.
  const files = isSet("stream") ? yield* offer.storeFiles : undefined
  const selection = offer.select({ heads: heads.length > 0 && !isSet("stream") ? heads : undefined, common })
  const parts: Array<NewPart<SendError>> = []
  if (files) {
    const roots = isPublishing ? [] : offer.draftRoots
    parts.push(streamPart(service.repository, files, roots.map((node) => `1 ${node}\n`).join("")))
  } else if ((isSet("cg", "1") || isSet("stream")) && selection.changesets > 0) parts.push(changegroupPart(selection))
  if (offer.hasMarkers) parts.push(markersNote)
  if (isSet("bookmarks")) parts.push(bookmarksPart(sharedBookmarks(offer)))
  for (const namespace of new Set(given.get("listkeys")?.split(",", 10).filter(Boolean)))
    parts.push({ name: "LISTKEYS", mandatory: { namespace }, payload: toBytes(keysIn(offer, namespace, service)) })
  if (isSet("phases") || (isSet("stream") && !files))
    parts.push(phasesPart(selection.phaseHeads.map(([phase, node]) => [isPublishing ? "public" : phase, node])))
  let hasFailed = false
  const report: Service["report"] = (error) => ((hasFailed = true), service.report(error))
  const making = deflating(withMagic("", writeParts(parts, report)), files ? levels.stream : levels.changegroup)
  const isClone = !files && isSet("cg", "1") && selection.changesets > 0 && common.every((node) => node === nullNode)
  if (!isClone && (files || selection.changesets <= maxShortPull)) return reply(yield* readableOf(making))
  const writing = service.cloneLimiter.limit(making)
  // The client's capabilities are left out of the cache key, since all clients get the same reply.
  const request = JSON.stringify([...given].filter(([name]) => name !== "bundlecaps").sort())
  const sending = isClone ? service.lastClone.send({ offer, request, writing, hasFailed: () => hasFailed }) : writing
  return reply(yield* readableOf(keepingAlive(sending)))
})
