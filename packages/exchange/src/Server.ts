/** A repository as a remote that `hg` can clone, pull from and push to over HTTP. */
import { catchAll, inSpan } from "#effect"
import type { StoreError } from "@revlog/core"
import type { Repository } from "@revlog/mercurial"
import { toBytes } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import type { Limits } from "./bundle/readBundle.js"
import { endsInside, Input } from "./bytes/Input.js"
import { readFrom } from "./bytes/webStreams.js"
import { readArguments, type Service } from "./server/Call.js"
import { CloneLimiter } from "./server/CloneLimiter.js"
import { allowedOrigin, preflight, readableBy } from "./server/cors.js"
import { getbundle } from "./server/getbundle.js"
import { refuseBrowser, refuseWrite } from "./server/guard.js"
import { LastClone } from "./server/LastClone.js"
import { writes } from "./server/push.js"
import { capabilitiesOf, queries } from "./server/queries.js"
import { Refusal, refusalOf, reply } from "./server/Refusal.js"
import { parseForm } from "./wire/protocol.js"

/** What a request would do to the repository. */
export type Access = "read" | "write"

/** Options of `make`. */
export interface Options<R = never> extends Limits {
  /**
   * Asked once for each request, before its body is read. `false` asks the client for a user and password; a `Response`
   * is sent as it is. Default: anyone reads, and nobody writes.
   */
  readonly authorize?: ((request: Request, access: Access) => Effect.Effect<boolean | Response, never, R>) | undefined
  /** The names that it answers to, besides `localhost` and addresses. Any other may be a web page's, pointed here. */
  readonly hosts?: ReadonlyArray<string> | undefined
  /** The web pages that may use it, such as `https://app.example.org`, with whatever `authorize` allows. Default: none. */
  readonly origins?: ReadonlyArray<string> | undefined
  /** Whether all that is pushed or pulled becomes public. Default: the repository's `phases.publish`, else `true`. */
  readonly isPublishing?: boolean | undefined
  /** Serves even what the repository's `.hg/hgrc` guards with a rule of access or a hook. Those are not enforced here. */
  readonly ignoreGuards?: boolean | undefined
  /** Called with each failure of the repository. A client learns only that there was one. Default: it is logged. */
  readonly onError?: ((error: { readonly _tag: string; readonly message: string }) => Effect.Effect<void>) | undefined
}

const askForPassword = (access: Access): Refusal =>
  new Refusal({
    status: 401,
    message: `a user and password are needed to ${access === "read" ? "read" : "push"}`,
    headers: { "www-authenticate": 'Basic realm="Mercurial", charset="UTF-8"' }
  })

const readOnly = (_: Request, access: Access): Effect.Effect<true | Response> =>
  Effect.sync(
    () => access === "read" || refusalOf(new Refusal({ status: 403, message: "this server takes no pushes" }))
  )

const publicMessages: Readonly<Record<string, string>> = {
  OutcomeUnknown: "the server cannot tell whether the push was stored; pull to see",
  LockTimeout: "the repository is locked; try again",
  StaleSnapshot: "the repository was rewritten meanwhile; try again"
}

/** The guards that a server would have to enforce for some access. A push reads too. */
export const guardsAgainst = ({ guards }: Repository.Settings, access: Access): Array<string> =>
  guards.flatMap((guard) => (guard.access === "read" || access === "write" ? [guard.name] : []))

/**
 * Gives the service with the repository's current settings. As in `hg serve`, they are read again when history has
 * changed.
 */
type ServiceFor = (offer: Repository.Offer | undefined) => Effect.Effect<Service, Refusal | StoreError>

const answer = Effect.fnUntraced(function* (
  repository: Repository.Repository,
  serviceFor: ServiceFor,
  request: Request,
  command: string
) {
  const [query, write] = [queries.get(command), writes.get(command)]
  if (!query && !write && command !== "getbundle")
    return yield* new Refusal({
      status: 400,
      message: command ? "unknown command" : "this is a Mercurial repository, for hg"
    })
  const body = new Input<never>(yield* readFrom(request.body, () => endsInside("the request")))
  const given = yield* readArguments(request, body)
  if (write) return yield* write(given, body, yield* serviceFor(undefined))
  const offer = yield* repository.offer()
  const service = yield* serviceFor(offer)
  return query ? reply(toBytes(yield* query(offer, given, service))) : yield* getbundle(offer, given, service)
}, Effect.scoped)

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
): ((request: Request) => Effect.Effect<Response, never, R>) => {
  const {
    authorize = readOnly,
    hosts = [],
    origins = [],
    isPublishing,
    ignoreGuards = false,
    onError = ({ message }) => Effect.logError(message)
  } = options
  const report: Service["report"] = (error) =>
    Effect.as(onError(error), publicMessages[error._tag] ?? "the server has failed; its log says why")
  const shared = { repository, limits: options, lastClone: new LastClone(), cloneLimiter: new CloneLimiter(), report }
  const known = new WeakMap<Repository.Offer, Repository.Settings>()
  const serviceFor: ServiceFor = Effect.fnUntraced(function* (offer) {
    const settings = (offer && known.get(offer)) ?? (yield* repository.settings)
    if (offer) known.set(offer, settings)
    const guards = ignoreGuards ? [] : guardsAgainst(settings, offer ? "read" : "write")
    if (guards.length === 0) return { ...shared, isPublishing: isPublishing ?? settings.isPublishing }
    const message = `A request is refused, since the hgrc of ${repository.name} has ${guards.join("; ")}. This server does not enforce that.`
    yield* onError({ _tag: "UnenforcedGuards", message })
    return yield* new Refusal({
      status: 403,
      message: "the repository's hgrc has rules that this server does not enforce"
    })
  })
  return (request) => {
    const command = parseForm(new URL(request.url).search.slice(1)).get("cmd") ?? ""
    const access = writes.has(command) ? "write" : "read"
    const origin = allowedOrigin(request, origins)
    const handle = Effect.gen(function* () {
      const isPreflight = request.method === "OPTIONS"
      const refusal =
        refuseBrowser(request, hosts, !!origin) ??
        (access === "write" && !isPreflight ? refuseWrite(request) : undefined)
      if (refusal) return yield* refusal
      if (isPreflight) return preflight(request)
      const decision = yield* authorize(request, access)
      if (typeof decision === "object") return decision
      if (decision !== true) return yield* askForPassword(access)
      if (command !== "capabilities") return yield* answer(repository, serviceFor, request, command)
      return reply(toBytes(capabilitiesOf(repository)))
    })
    return catchAll(handle, (error) => {
      if (error._tag === "Refusal") return Effect.succeed(refusalOf(error))
      if (error._tag === "BadBundle")
        return Effect.succeed(refusalOf(new Refusal({ status: 400, message: error.detail })))
      return Effect.map(report(error), (message) => refusalOf(new Refusal({ status: 500, message })))
    }).pipe(
      Effect.map((response) => (origin ? readableBy(origin, response) : response)),
      inSpan("Server.handle", { command: command.slice(0, 40) })
    )
  }
}
