import * as Flag from "effect/cli/Flag"
import * as Effect from "effect/Effect"
import {
  diskOptions,
  flag,
  limitOptions,
  option,
  repositoryArgument,
  text,
  valued,
  type ValueType
} from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { Failed } from "../errors.js"
import { loadExchange, openRepository } from "../places/repositories.js"
import { complain, printLines } from "../terminal/output.js"

const port: ValueType<number> = {
  placeholder: "N",
  read: (word) => (/^\d{1,5}$/.test(word) && Number(word) < 2 ** 16 ? Number(word) : undefined),
  expected: "a number from 0 to 65535"
}

const origin: ValueType<string> = {
  placeholder: "URL",
  read: (word) => (/^https?:\/\//.test(word) ? URL.parse(word)?.origin : undefined),
  expected: "an origin such as https://app.example.org"
}

export const serve = subcommand(
  {
    name: "serve",
    summary: "Let hg clone, pull from and push to a repository over HTTP",
    details:
      "The first line of output is its URL. Any number of servers may share a repository. " +
      "If REVLOG_PUSH_USER and REVLOG_PUSH_PASSWORD are set, a push needs them, and on any address but loopback they must be. " +
      "Anyone who can reach it can read. It has no TLS: put a proxy before it.",
    examples: ["repo", "--allow-push --port 0 s3://bucket/project", "--address 0.0.0.0 --host hg.example.org repo"]
  },
  {
    location: repositoryArgument,
    address: Flag.withAlias(option("address", text("A"), "The address to listen on. Default 127.0.0.1."), "a"),
    port: Flag.withAlias(option("port", port, "The port; 0 picks a free one. Default 8000."), "p"),
    allowPush: flag("allow-push", "Take pushes. Without this it only reads."),
    hosts: valued("host", text("NAME")).pipe(
      Flag.withDescription("A name that clients reach it by, besides localhost and addresses. May be repeated."),
      Flag.atLeast(0)
    ),
    origins: valued("origin", origin).pipe(
      Flag.withDescription("A web page's origin to let in, such as https://app.example.org. May be repeated."),
      Flag.atLeast(0)
    ),
    keepDrafts: flag(
      "keep-drafts",
      "Let drafts stay drafts. Without this, phases.publish of .hg/hgrc decides, as with hg serve."
    ),
    ignoreGuards: flag(
      "ignore-guards",
      "Serve it though its .hg/hgrc has rules of access or hooks, which are not enforced."
    ),
    disk: diskOptions,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({
    address = "127.0.0.1",
    allowPush,
    disk,
    hosts,
    ignoreGuards,
    keepDrafts,
    limits,
    location,
    origins,
    port = 8000
  }) {
    const { listen, resolve } = yield* Effect.promise(() => import("../serve/listen.js"))
    const { pushers } = yield* Effect.promise(() => import("../serve/pushers.js"))
    const resolved = yield* resolve(address)
    const authorize = allowPush ? yield* pushers(resolved) : undefined
    const repository = yield* openRepository(location, { ...disk, ...limits })
    // So that a repository which cannot be served says so here, and not to its first client.
    yield* repository.offer()
    const { Server } = yield* loadExchange
    const guards = ignoreGuards ? [] : Server.guardsAgainst(yield* repository.settings, allowPush ? "write" : "read")
    if (guards.length > 0)
      return yield* new Failed({
        message: `The .hg/hgrc of ${location.name} has ${guards.join("; ")}. This server does not enforce that. To serve it all the same, give --ignore-guards.`
      })
    const handle = Server.make(repository, {
      authorize,
      hosts: [address, ...hosts],
      origins,
      isPublishing: keepDrafts ? false : undefined,
      ignoreGuards,
      maxTextSize: limits.maxTextSize,
      onError: ({ message }) => complain(message)
    })
    yield* printLines([yield* listen(resolved, port, handle)])
    return yield* Effect.never
  })
)
