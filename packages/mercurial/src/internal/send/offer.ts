import { type Node, nullNode } from "@revlog/core"
import { dropCaches, once } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { CannotSend } from "../../RepositoryError.js"
import type { Repository } from "../api.js"
import { parseNames } from "../format/bookmarks.js"
import { linesOf } from "../format/lines.js"
import { Phase } from "../format/phases.js"
import { Requirement } from "../format/requirements.js"
import { headsByBranch } from "../history/branches.js"
import { findChangeset } from "../history/changesets.js"
import type { Reader } from "../history/Reader.js"
import { isShared, type VisibleGraph } from "../history/Visibility.js"
import type { VisibleGraphCache } from "../history/VisibleGraphCache.js"
import type { Offer } from "../transferApi.js"
import { commonHeads } from "./commonHeads.js"
import { integrityCheck } from "./integrityCheck.js"
import { requireWholeChangelog } from "./lostChangesets.js"
import { MarkerIndex } from "./MarkerIndex.js"
import { select } from "./select.js"
import { storeFiles } from "./storeFiles.js"

const graphsOfOffers = new WeakMap<Offer, { readonly reader: Reader; readonly visible: VisibleGraph }>()

/** What an offer of this reader was made from. */
export const graphBehind = (reader: Reader, offer: Offer | undefined): VisibleGraph | undefined => {
  const made = offer && graphsOfOffers.get(offer)
  return made?.reader === reader ? made.visible : undefined
}

const dropCachesOf = ({ layout, changelog, manifest, isWarm }: Reader): Effect.Effect<void> =>
  Effect.suspend(() => {
    layout.volume.dropCaches()
    return Effect.ignore(
      Effect.forEach(isWarm() ? [changelog, manifest] : [], (log) => Effect.flatMap(log, dropCaches))
    )
  })

const makeOffer = (reader: Reader, visible: VisibleGraph, withSecret: boolean): Offer => {
  const { graph, phases, hidden, refs } = visible
  const isOffered = (rev: number): boolean => (withSecret ? !hidden.has(rev) : isShared(visible, rev))
  const revOf = (node: string): number | undefined => {
    const rev = graph.revOf(node)
    return rev !== undefined && isOffered(rev) ? rev : undefined
  }
  const nodesOf = (revs: ReadonlyArray<number>): Array<Node> => revs.map((rev) => graph.node(rev))
  const has = (node: string): node is Node => revOf(node) !== undefined
  const leftOut = new Set(graph.revsWhere((rev) => !isOffered(rev)))
  const filteredReader = {
    ...reader,
    visibility: Effect.succeed({ graph, refs, phases: Effect.succeed(phases), hidden: Effect.succeed(leftOut) })
  }
  const isDraftRoot = (rev: number): boolean =>
    isOffered(rev) && phases[rev] === Phase.draft && graph.inherited(phases, rev) === Phase.public
  const isIntact = integrityCheck(reader.layout)
  const bookmarks = [...parseNames(linesOf(refs.bookmarks))]
  let markers: MarkerIndex | undefined
  const secrecyOf = (node: string): boolean | undefined => {
    const rev = graph.revOf(node)
    return rev === undefined ? undefined : !withSecret && phases[rev]! >= Phase.secret
  }
  const markersFor = (isWanted: Uint8Array) =>
    (markers ??= new MarkerIndex(refs.markers)).select((node) => isWanted[graph.revOf(node) ?? -1] === 1, secrecyOf)
  return {
    heads: graph.headNodes(isOffered),
    has,
    length: graph.length,
    bookmarks: new Map(
      bookmarks.flatMap(([name, node]) => (node === nullNode || has(node) ? [[name, node as Node]] : []))
    ),
    draftRoots: nodesOf(graph.revsWhere(isDraftRoot)),
    branchHeads: once(
      Effect.map(
        headsByBranch(reader, graph, isOffered),
        (heads) => new Map(Array.from(heads, ([name, revs]) => [name, nodesOf(revs)]))
      )
    ),
    find: (id) =>
      findChangeset(filteredReader, id).pipe(
        Effect.map(({ node }) => (has(node) ? node : undefined)),
        Effect.catchTags({
          RevisionNotFound: () => Effect.succeed(undefined),
          // An ambiguous prefix counts as not found, since the error would name secret candidates.
          AmbiguousPrefix: ({ prefix }) => {
            const [node, other] = nodesOf(graph.revsWhere(isOffered)).filter((it) =>
              it.startsWith(prefix.toLowerCase())
            )
            return Effect.succeed(other ? undefined : node)
          }
        })
      ),
    commonHeads: (ask) => commonHeads(graph, isOffered, ask),
    select: ({ heads, common = [] } = {}) => {
      const revsOf = (nodes: ReadonlyArray<Node>): Array<number> => nodes.flatMap((node) => revOf(node) ?? [])
      return select(reader, visible, markersFor, heads ? revsOf(heads) : graph.headsAmong(isOffered), revsOf(common))
    },
    storeFiles: leftOut.size > 0 ? Effect.succeed(undefined) : storeFiles(reader, graph, isIntact),
    storeVersion: reader.layout.volume.version,
    dropCaches: dropCachesOf(reader)
  }
}

export const makeOffering = (reader: Reader, graphCache: VisibleGraphCache): Repository["offer"] => {
  const { repository, requirements } = reader.layout
  const made = [new WeakMap<VisibleGraph, Offer>(), new WeakMap<VisibleGraph, Offer>()] as const
  return ({ withSecret = false } = {}) => {
    const lacking = [Requirement.trees, Requirement.narrow].find((name) => requirements.has(name))
    if (lacking) return Effect.fail(new CannotSend({ repository, detail: `it requires ${lacking}` }))
    // With no changesets nothing is sent, so a lost changelog has to be detected here.
    const latest = Effect.tap(graphCache.latest, ({ graph }) =>
      graph.length === 0 ? requireWholeChangelog(reader, 0) : Effect.void
    )
    return Effect.map(latest, (visible) => {
      const offers = made[withSecret ? 1 : 0]
      const offer = offers.get(visible) ?? makeOffer(reader, visible, withSecret)
      offers.set(visible, offer)
      graphsOfOffers.set(offer, { reader, visible })
      return offer
    })
  }
}
