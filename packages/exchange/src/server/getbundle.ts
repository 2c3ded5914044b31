import { nullNode } from "@revlog/core"
import type { Repository } from "@revlog/mercurial"
import { toBytes } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import { type SendError, writtenVersion } from "../bundle/changegroup.js"
import { bookmarksPart, changegroupPart, markersParts, phasesPart } from "../bundle/historyParts.js"
import { type NewPart, withMagic, writeParts } from "../bundle/parts.js"
import type { Writing } from "../bytes/Output.js"
import { type Arguments, parseBundleCapabilities } from "../wire/protocol.js"
import { isKnown, nodesIn } from "./arguments.js"
import { keysIn, sharedBookmarks } from "./queries.js"
import { Refusal } from "./Refusal.js"
import { resumable } from "./resumable.js"
import type { Service } from "./Service.js"
import { streamPart } from "./streamClone.js"

/** A pull of up to this many changesets does not queue behind clones. */
const maxShortPull = 1000

/** The reply to `getbundle`, before any compression. */
export interface Download {
  readonly bundle: Writing<SendError>
  /** Whether it holds the store's files, which are compressed already. */
  readonly isStream: boolean
  /** For a clone, all that the reply depends on besides the offer. */
  readonly cloneRequest: string | undefined
}

const readsOurBundles = (given: Arguments): boolean => {
  const inBundles = /(?:^|,)bundle2=([^,]*)/.exec(given.get("bundlecaps") ?? "")?.[1] ?? ""
  return parseBundleCapabilities(inBundles).get("changegroup")?.includes(writtenVersion) === true
}

export const getbundle: (
  offer: Repository.Offer,
  given: Arguments,
  service: Service
) => Effect.Effect<Download, Refusal | SendError> = Effect.fnUntraced(function* (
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

  const { isPublishing, call, repository, transfers } = service
  // If the files hold anything that must not be sent, the client gets a changegroup instead, which it accepts too.
  const files = isSet("stream")
    ? yield* Effect.scoped(Effect.andThen(transfers.reservations(offer, true), offer.storeFiles))
    : undefined
  const selection = offer.select({ heads: heads.length > 0 && !isSet("stream") ? heads : undefined, common })
  const hasChangegroup = !files && (isSet("cg", "1") || isSet("stream")) && selection.changesets > 0
  const roots = (isPublishing ? [] : offer.draftRoots).map((node) => `1 ${node}\n`).join("")
  const namespaces = new Set(given.get("listkeys")?.split(",", 10).filter(Boolean))
  const has = {
    markers: isSet("obsmarkers"),
    bookmarks: isSet("bookmarks"),
    phases: isSet("phases") || (isSet("stream") && !files)
  }

  const write = (beforeBatch: (textSize: number) => Effect.Effect<void>): Writing<SendError> => {
    const parts: Array<NewPart<SendError>> = []
    if (files) parts.push(streamPart(repository, files, roots))
    if (hasChangegroup) parts.push(changegroupPart(selection, { beforeBatch }))
    if (has.markers) parts.push(...markersParts(selection.markers()))
    if (has.bookmarks) parts.push(bookmarksPart(sharedBookmarks(offer)))
    for (const namespace of namespaces)
      parts.push({ name: "LISTKEYS", mandatory: { namespace }, payload: toBytes(keysIn(offer, namespace, service)) })
    if (has.phases)
      parts.push(phasesPart(selection.phaseHeads.map(([phase, node]) => [isPublishing ? "public" : phase, node])))
    return writeParts(parts, call.report)
  }
  const isClone = hasChangegroup && isSet("cg", "1") && common.every((node) => node === nullNode)
  const reservations = transfers.reservations(
    offer,
    isClone || files !== undefined || (hasChangegroup && selection.changesets > maxShortPull)
  )
  return {
    bundle: withMagic("", resumable(repository.name, reservations, write)),
    isStream: files !== undefined,
    // The client's capabilities are left out, since all clients get the same reply.
    cloneRequest: isClone ? JSON.stringify([...given].filter(([name]) => name !== "bundlecaps").sort()) : undefined
  }
})
