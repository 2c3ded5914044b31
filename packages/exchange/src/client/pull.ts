import { type Node, nullNode } from "@revlog/core"
import type { CannotSend, ReceiveError, Repository } from "@revlog/mercurial"
import * as Arr from "effect/Array"
import * as Effect from "effect/Effect"
import { type Limits, readBundle } from "../bundle/readBundle.js"
import { expanding, ExpansionBudget } from "../compression/expand.js"
import type { BadBundle, RemoteFailure } from "../ExchangeError.js"
import { formatBundleCapabilities, inBundlesOf } from "../wire/protocol.js"
import type { Connection } from "./Connection.js"
import { headsOf, knownTo } from "./discovery.js"

export interface PullOptions extends Limits, Pick<Repository.ReceiveOptions, "onProgress"> {
  readonly mirrorBookmarks?: boolean | undefined
  readonly force?: boolean | undefined
}

const bundlecaps = `HG20,bundle2=${formatBundleCapabilities({
  HG20: [],
  bookmarks: [],
  changegroup: ["01", "02", "03"],
  error: ["abort"],
  obsmarkers: ["V0", "V1"],
  phases: ["heads"]
})}`

/** This many nodes fit into the headers that most servers and proxies accept. */
const maxNodesInHeaders = 150
const headsAtOnce = maxNodesInHeaders / 3

const listOf = (nodes: ReadonlyArray<Node>): string => nodes.join(" ") || nullNode

/**
 * Splits a pull into several calls, when not all of `common` fits into one. Each call names first the heads of the
 * previous call, and then the common heads that the server has built on, since those save the most download.
 */
const callsFor = (wanted: ReadonlyArray<Node>, common: ReadonlyArray<Node>, serverHeads: ReadonlySet<Node>) => {
  const best = [...common.filter((node) => !serverHeads.has(node)), ...common.filter((node) => serverHeads.has(node))]
  return Arr.chunksOf(wanted, headsAtOnce).map((heads, at, all) => ({
    heads: listOf(heads),
    common: listOf([...(all[at - 1] ?? []), ...best].slice(0, maxNodesInHeaders - heads.length))
  }))
}

export const pull = Effect.fnUntraced(function* (
  connection: Connection,
  repository: Repository.Repository,
  options: PullOptions
): Effect.fn.Return<Repository.Received, RemoteFailure | BadBundle | ReceiveError | CannotSend> {
  const heads = yield* headsOf(connection)
  const offer = yield* repository.offer({ withSecret: true })
  const wanted = heads.filter((node) => node !== nullNode && !offer.has(node))
  const common = wanted.length === 0 ? heads : yield* offer.commonHeads(knownTo(connection))
  if (common.length === 0 && offer.heads.length > 0 && !options.force)
    return yield* connection.fail(
      "Unrelated",
      "its history and this one have no changeset in common. Force the pull to have both"
    )

  const withMarkers = inBundlesOf(connection.capabilities).has("obsmarkers") ? { obsmarkers: "1" } : {}
  const download = Effect.fnUntraced(function* (
    intake: Repository.StreamingIntake,
    given: Readonly<Record<string, string>>
  ) {
    const budget = new ExpansionBudget(options.maxTextSize)
    const body = yield* expanding(
      "GZ",
      yield* connection.open("getbundle", { bundlecaps, phases: "1", ...given }),
      budget
    )
    const { phaseHeads = [], bookmarks, markers } = yield* readBundle(body, intake, options, budget)
    yield* body.skipRest()
    return { phaseHeads, bookmarks, markers, bookmarkRule: options.mirrorBookmarks ? "mirror" : "forward" } as const
  }, Effect.scoped)
  // Without `heads`, the server sends changesets and bookmarks from one snapshot, even if it has changed since the
  // first request.
  const inOneCall = (intake: Repository.StreamingIntake) =>
    download(intake, { common: listOf(common), bookmarks: "1", ...withMarkers })
  const inParts = Effect.fnUntraced(function* (intake: Repository.StreamingIntake) {
    const parts = yield* Effect.forEach(callsFor(wanted, common, new Set(heads)), (call) => download(intake, call))
    const refs = yield* download(intake, { cg: "0", common: nullNode, bookmarks: "1", ...withMarkers })
    const known = refs.phaseHeads.filter(([, node]) => offer.has(node))
    return { ...refs, phaseHeads: [...parts.flatMap(({ phaseHeads }) => phaseHeads), ...known] }
  })
  const fits = common.length <= maxNodesInHeaders || connection.capabilities.has("httppostargs")
  return yield* repository.receive(fits ? inOneCall : inParts, {
    since: offer,
    onProgress: options.onProgress
  })
})
