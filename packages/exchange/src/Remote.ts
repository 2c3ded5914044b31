/** Mercurial servers, over HTTP or HTTPS. */
import { durationFrom, type DurationInput, fromResult, inSpan } from "#effect"
import { defaultTransport } from "#runtime"
import type { CannotSend, ReceiveError, Repository } from "@revlog/mercurial"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Applied, ApplyOptions } from "./Bundle.js"
import { addressOf, type Credentials } from "./client/Address.js"
import { Connection } from "./client/Connection.js"
import { pull } from "./client/pull.js"
import { push, type Pushed, type PushOptions } from "./client/push.js"
import type { Transport, TransportRequest, TransportResponse } from "./client/Transport.js"
import type { BadBundle, RemoteFailure } from "./ExchangeError.js"
import { inBundlesOf, parseCapabilities } from "./wire/protocol.js"

export type { Credentials, Pushed, PushOptions, Transport, TransportRequest, TransportResponse }

/** Options of `connect`. */
export interface ConnectOptions {
  /** They can also be in the URL. They are in no message, and follow no redirect to another origin. */
  readonly credentials?: Credentials | undefined
  /** How long the server may be silent. Default 2 minutes. */
  readonly timeout?: DurationInput | undefined
  /** What sends the requests. Default: `fetch` in a browser, and else a client that goes by `http_proxy`, `https_proxy` and `no_proxy`. */
  readonly transport?: Transport | undefined
}

/** Options of `pull`. */
export interface PullOptions extends ApplyOptions {
  /** Makes the bookmarks those of the server, wherever they were. Without it they only move forward, and none is removed. */
  readonly mirrorBookmarks?: boolean | undefined
  /** Takes a history that has no changeset in common with the repository's. */
  readonly force?: boolean | undefined
}

/** A server that has answered. */
export interface Remote {
  /** After any redirect, and without credentials. */
  readonly url: string
  /** Stores the changesets that the repository lacks, with the server's phases, bookmarks and markers, as one commit. */
  readonly pull: (
    repository: Repository.Repository,
    options?: PullOptions
  ) => Effect.Effect<Applied, RemoteFailure | BadBundle | ReceiveError | CannotSend>
  /**
   * Sends the changesets that the server lacks, but for secret ones. It stores all of them or none, so after any failure it is
   * safe to push again.
   */
  readonly push: (
    repository: Repository.Repository,
    options?: PushOptions
  ) => Effect.Effect<Pushed, RemoteFailure | ReceiveError | CannotSend>
}

/**
 * Asks a server what it can do. It must be as new as Mercurial 4.5.
 *
 * @example
 * ```ts
 * import { Remote } from "@revlog/exchange/v4"
 * import type { Repository } from "@revlog/mercurial/v4"
 * import * as Effect from "effect/Effect"
 *
 * export const update = (repository: Repository.Repository) =>
 *   Effect.flatMap(Remote.connect("https://hg.example.org/project"), (remote) => remote.pull(repository))
 * ```
 */
export const connect = (url: string | URL, options: ConnectOptions = {}): Effect.Effect<Remote, RemoteFailure> =>
  Effect.gen(function* () {
    const timeout = Option.getOrElse(durationFrom(options.timeout ?? "2 minutes"), () => Duration.minutes(2))
    const connection = new Connection(
      yield* fromResult(addressOf(url, options.credentials)),
      Duration.toMillis(timeout),
      options.transport ?? defaultTransport
    )
    const capabilities = (connection.capabilities = parseCapabilities(yield* connection.ask("capabilities")))
    const inBundles = inBundlesOf(capabilities)
    if (!capabilities.has("getbundle") || !inBundles.has("bookmarks") || !inBundles.get("phases")?.includes("heads"))
      return yield* connection.fail(
        "Unsupported",
        "it does not send phases and bookmarks in bundle2, as Mercurial has since 4.5"
      )
    return {
      url: connection.url,
      pull: (repository: Repository.Repository, options: PullOptions = {}) =>
        pull(connection, repository, options).pipe(inSpan("Remote.pull", { url: connection.url })),
      push: (repository: Repository.Repository, options: PushOptions = {}) =>
        push(connection, repository, options).pipe(inSpan("Remote.push", { url: connection.url }))
    }
  })
