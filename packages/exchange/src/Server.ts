/** Repositories as remotes that `hg` can clone, pull from and push to, over HTTP and ssh. */
import { provideScope } from "#effect"
import { once } from "@revlog/core/internal"
import type { Source } from "@revlog/core/internal"
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { sourceOf } from "./bytes/Input.js"
import type { CommonOptions, ManyOptions, Options, RestrictedOptions, Stdio } from "./server/api.js"
import { HttpServer } from "./server/http.js"
import { OpenRepositories } from "./server/OpenRepositories.js"
import { pathForSsh, pathInCommand } from "./server/paths.js"
import { serveSession } from "./server/stdio.js"

export { guardsAgainst } from "./server/access.js"
export type * from "./server/api.js"

/**
 * Makes a request handler for any path. Any number of servers can share a store, since none keeps state that another
 * needs. Responses are read from the repository as they are sent, so keep it open while the server runs.
 *
 * @example
 * ```ts
 * import { Server } from "@revlog/exchange/v4"
 * import type { Repository } from "@revlog/mercurial/v4"
 * import * as Effect from "effect/Effect"
 *
 * export const readOnly = (repository: Repository.Repository): ((request: Request) => Promise<Response>) => {
 *   const handle = Server.make(repository)
 *   return (request) => Effect.runPromise(handle(request))
 * }
 * ```
 */
export const make = <R = never>(
  repository: Repository.Repository,
  options: Options<R> = {}
): ((request: Request) => Effect.Effect<Response, never, R>) =>
  new HttpServer(options, false, () => Effect.succeed(repository)).handle

/**
 * Makes a request handler that serves each repository at its own path, and opens it on demand. To a client, one that it may not
 * read looks like a missing one.
 *
 * @example
 * ```ts
 * import type { ByteStoreService } from "@revlog/core/v4"
 * import { Server } from "@revlog/exchange/v4"
 * import { Repository } from "@revlog/mercurial/v4"
 *
 * export const projects = (store: ByteStoreService) =>
 *   Server.makeMany({ open: (path) => Repository.open({ store, prefix: `projects/${path}` }) })
 * ```
 */
export const makeMany = <R = never>(
  options: ManyOptions<R>
): ((request: Request) => Effect.Effect<Response, never, Exclude<R, Scope.Scope>>) => {
  const repositories = new OpenRepositories(options.open, options.maxOpen)
  const { handle } = new HttpServer(options, true, (call) => repositories.get(call))
  return handle as (request: Request) => Effect.Effect<Response, never, Exclude<R, Scope.Scope>>
}

/** An input that fails has ended, since its client is gone. */
const sourceFrom = <E>({ input }: Stdio<E>): Effect.Effect<Source<never>, never, Scope.Scope> =>
  Effect.map(
    sourceOf(input),
    Effect.orElseSucceed(() => undefined)
  )

/**
 * Serves a user who has a shell on this machine, as `hg serve --stdio` does: the user may read and push, whatever `[web]` says.
 * It ends when the client does, and gives false if it had to end the session itself.
 */
export const serveStdio = <E, R = never>(
  repository: Repository.Repository,
  stdio: Stdio<E>,
  options: CommonOptions<R> = {}
): Effect.Effect<boolean, never, R> => {
  const policy = { knowsUsers: false, hidesRepositories: false }
  const session = { options, policy, path: "", user: undefined, repository: Effect.succeed(repository) }
  return Effect.scopedWith((scope) =>
    Effect.flatMap(provideScope(sourceFrom(stdio), scope), (source) => serveSession(session, source, stdio))
  )
}

/**
 * `serveStdio` for a forced command in `authorized_keys`. It takes the repository's path from the client's command, refuses any
 * other command, and lets the user do what that repository's `[web]` allows.
 */
export const serveStdioAs = <E, R = never>(
  stdio: Stdio<E>,
  options: RestrictedOptions<R>
): Effect.Effect<boolean, never, Exclude<R, Scope.Scope>> =>
  Effect.gen(function* () {
    const asked = pathInCommand(options.command)
    if (asked === undefined)
      return yield* Effect.as(stdio.error("this key is only for hg clone, pull and push\n"), false)
    const [path, context] = [pathForSsh(asked), yield* Effect.context<R | Scope.Scope>()]
    const missing = Effect.fail({ _tag: "RepositoryNotFound", message: "No repository can have that path." })
    const repository = path === undefined ? missing : once(Effect.provide(options.open(path), context))
    const policy = { knowsUsers: true, hidesRepositories: true }
    const session = { options, policy, path: path ?? asked, user: options.user, repository }
    return yield* serveSession(session, yield* sourceFrom(stdio), stdio)
  }).pipe(Effect.scoped)
