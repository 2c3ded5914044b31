/** Turns the options of `serve` into those of the library's server. */
import { Server } from "@revlog/exchange"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { Failed, ProblemsFound, WrongCall } from "../errors.js"
import { openRepository } from "../places/repositories.js"
import { complain, printLines, warn } from "../terminal/output.js"
import { Client, listen, resolve } from "./listen.js"
import type { ServeOptions } from "./options.js"
import { pushers } from "./pushers.js"
import { repositoriesUnder } from "./repositoriesUnder.js"
import { requestLog } from "./requestLog.js"
import { stdio } from "./stdio.js"
import { usersIn } from "./users.js"
import { webhook } from "./webhook.js"

const graceOf = ({ grace }: ServeOptions): Duration.Duration => grace ?? Duration.seconds(30)

const commonOptions = Effect.fnUntraced(function* (options: ServeOptions) {
  // Over ssh, standard output is the protocol's, and standard error is the client's to read.
  const log = options.stdio && options.log === undefined ? undefined : yield* requestLog(options.log)
  const onError = ({ message }: Server.Failure) =>
    options.user === undefined ? complain(message) : (log?.({ time: new Date(), error: message }) ?? Effect.void)
  const hookOptions = { timeout: options.webhookTimeout ?? "10 seconds", grace: graceOf(options), onError } as const
  return {
    isPublishing: options.keepDrafts ? false : undefined,
    ignoreGuards: options.ignoreGuards,
    maxTextSize: options.limits.maxTextSize,
    maxPushSize: options.maxPushSize,
    afterPush: options.webhook && (yield* webhook(options.webhook, hookOptions)),
    onRequest: log && ((record) => Effect.flatMap(Client, (client) => log({ ...record, client }))),
    onError
  } satisfies Server.CommonOptions as Server.CommonOptions
})

const overSsh = Effect.fnUntraced(function* (options: ServeOptions) {
  const { location, user, disk, limits } = options
  const common = yield* commonOptions(options)
  const session =
    user === undefined
      ? Server.serveStdio(yield* openRepository(location, { ...disk, ...limits }), stdio(), common)
      : Server.serveStdioAs(stdio(), {
          ...common,
          user,
          command: process.env.SSH_ORIGINAL_COMMAND ?? "",
          open: yield* repositoriesUnder(location, { ...disk, ...limits })
        })
  if (!(yield* session)) return yield* new ProblemsFound()
})

/** A repository that cannot be served says so here, and not to its first client. */
const openServable = Effect.fnUntraced(function* ({
  location,
  disk,
  limits,
  allowPush,
  htpasswd,
  ignoreGuards
}: ServeOptions) {
  const repository = yield* openRepository(location, { ...disk, ...limits })
  yield* repository.offer()
  const [settings, knowsUsers] = [yield* repository.settings, htpasswd !== undefined]
  const takesPushes = knowsUsers ? settings.users.allowPush.length > 0 : allowPush
  const guards = ignoreGuards ? [] : Server.guardsAgainst(settings, takesPushes ? "write" : "read", { knowsUsers })
  if (guards.length === 0) return repository
  const remedy =
    guards.length > Server.guardsAgainst(settings, takesPushes ? "write" : "read", { knowsUsers: true }).length
  return yield* new Failed({
    message: `The .hg/hgrc of ${location.name} has ${guards.join("; ")}. This server does not enforce that. ${remedy ? "Give --htpasswd to enforce its lists of users. " : ""}To serve it all the same, give --ignore-guards.`
  })
})

const overHttp = Effect.fnUntraced(function* (options: ServeOptions) {
  const { address = "127.0.0.1", port = 8000, allowPush, htpasswd, location, many, origins, maxTransfers } = options
  const resolved = yield* resolve(address)
  if (allowPush && htpasswd !== undefined)
    yield* warn("With --htpasswd, only web.allow-push in a .hg/hgrc allows pushes.")
  const access =
    htpasswd === undefined
      ? { authorize: allowPush ? yield* pushers(resolved) : undefined }
      : { authenticate: yield* usersIn(htpasswd) }
  const all = {
    ...(yield* commonOptions(options)),
    ...access,
    hosts: [address, ...options.hosts],
    origins,
    maxTransfers
  }
  const handle = many
    ? Server.makeMany({ ...all, open: yield* repositoriesUnder(location, { ...options.disk, ...options.limits }) })
    : Server.make(yield* openServable(options), all)
  const listening = {
    address: resolved,
    port,
    takesAnyPath: many,
    hasMetrics: options.metrics,
    grace: graceOf(options)
  }
  yield* printLines([yield* listen({ ...listening, handle })])
  return yield* Effect.never
})

export const run = Effect.fnUntraced(function* (options: ServeOptions) {
  const { stdio, user, many, htpasswd } = options
  if (user !== undefined && !stdio) return yield* new WrongCall({ message: "--user needs --stdio." })
  // Without a user, these would look like a restriction and be none.
  if (stdio && (htpasswd !== undefined || (many && user === undefined)))
    return yield* new WrongCall({ message: "With --stdio, restrict the client by --user NAME." })
  yield* stdio ? overSsh(options) : overHttp(options)
})
