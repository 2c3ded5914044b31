/** Mercurial servers, over HTTP or HTTPS. */
import { durationFrom, type DurationInput, fromResult, inSpan } from "#effect"
import { type Node, nullNode } from "@revlog/core"
import type { CannotSend, ReceiveError, Repository } from "@revlog/mercurial"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Applied, ApplyOptions } from "./Bundle.js"
import { allowanceOf, readBundle } from "./bundle/readBundle.js"
import { isNode } from "./bytes/text.js"
import { addressOf, type Credentials } from "./client/Address.js"
import { Connection } from "./client/Connection.js"
import { expanding } from "./compression/expand.js"
import type { BadBundle, RemoteFailure } from "./ExchangeError.js"
import { formatBundleCapabilities, parseBundleCapabilities, parseCapabilities } from "./wire/protocol.js"

export type { Credentials }

/** Options of `connect`. */
export interface ConnectOptions {
  /** They can also be in the URL. They are in no message, and follow no redirect to another origin. */
  readonly credentials?: Credentials | undefined
  /** How long the server may be silent. Default 2 minutes. */
  readonly timeout?: DurationInput | undefined
}

/** Options of `pull`. */
export interface PullOptions extends ApplyOptions {
  /** Makes the bookmarks those of the server, wherever they were. Without it they only move forward, and none is removed. */
  readonly mirrorBookmarks?: boolean | undefined
}

/** A server that has answered. */
export interface Remote {
  /** After any redirect, and without credentials. */
  readonly url: string
  /** Stores the changesets that the repository lacks, with the server's phases and bookmarks, as one commit. */
  readonly pull: (
    repository: Repository.Repository,
    options?: PullOptions
  ) => Effect.Effect<Applied, RemoteFailure | BadBundle | ReceiveError | CannotSend>
}

const bundlecaps = `HG20,bundle2=${formatBundleCapabilities({
  HG20: [],
  bookmarks: [],
  changegroup: ["01", "02", "03"],
  error: ["abort"],
  phases: ["heads"]
})}`

/** So many fit into the headers that most servers take. To name fewer only brings some changesets again. */
const maxCommonInHeaders = 150

const pull = Effect.fnUntraced(function* (
  connection: Connection,
  repository: Repository.Repository,
  options: PullOptions
) {
  const garbled = (command: string) => connection.fail("Failed", `its answer to ${command} makes no sense`)
  const ask = (nodes: ReadonlyArray<Node>) =>
    Effect.flatMap(connection.ask("known", { nodes: nodes.join(" ") }), (answer) =>
      /^[01]*$/.test(answer) && answer.length === nodes.length
        ? Effect.succeed([...answer].map((it) => it === "1"))
        : Effect.fail(garbled("known"))
    )
  const heads = (yield* connection.ask("heads")).trim().split(" ")
  if (!heads.every(isNode)) return yield* garbled("heads")
  const offer = yield* repository.offer({ withSecret: true })
  const hasAll = heads.every((node) => node === nullNode || offer.has(node))
  const common = hasAll ? heads : yield* offer.commonHeads(ask)
  const room = connection.capabilities.has("httppostargs") ? Infinity : maxCommonInHeaders

  let lacksMarkers = parseBundleCapabilities(connection.capabilities.get("bundle2")!).has("obsmarkers")
  const read = Effect.fnUntraced(function* (intake: Repository.Intake) {
    // With no `heads`, the changesets and the bookmarks are of one moment, however the server has moved on.
    const given = { bundlecaps, common: common.slice(0, room).join(" ") || nullNode, bookmarks: "1", phases: "1" }
    const body = expanding("GZ", yield* connection.open("getbundle", given), allowanceOf(options))
    const { phaseHeads, bookmarks, hasMarkers } = yield* readBundle(body, intake, options)
    yield* body.skipRest()
    lacksMarkers ||= hasMarkers
    return { phaseHeads, bookmarks, bookmarkRule: options.mirrorBookmarks ? "mirror" : "forward" } as const
  }, Effect.scoped)
  const received = yield* repository.receive(read, { since: offer, onProgress: options.onProgress })
  return { ...received, lacksMarkers }
})

/** Asks a server what it can do. It must be as new as Mercurial 4.5. */
export const connect = (url: string | URL, options: ConnectOptions = {}): Effect.Effect<Remote, RemoteFailure> =>
  Effect.gen(function* () {
    const timeout = Option.getOrElse(durationFrom(options.timeout ?? "2 minutes"), () => Duration.minutes(2))
    const connection = new Connection(
      yield* fromResult(addressOf(url, options.credentials)),
      Duration.toMillis(timeout)
    )
    const capabilities = (connection.capabilities = parseCapabilities(yield* connection.ask("capabilities")))
    const inBundles = parseBundleCapabilities(capabilities.get("bundle2") ?? "")
    if (!capabilities.has("getbundle") || !inBundles.has("bookmarks") || !inBundles.get("phases")?.includes("heads"))
      return yield* connection.fail(
        "Unsupported",
        "it does not send phases and bookmarks in bundle2, as Mercurial has since 4.5"
      )
    return {
      url: connection.url,
      pull: (repository: Repository.Repository, options: PullOptions = {}) =>
        pull(connection, repository, options).pipe(inSpan("Remote.pull", { url: connection.url }))
    }
  })
