/** The wire protocol over HTTP. */
import { catchAll, genWith, inSpan } from "#effect"
import { StoreFailure } from "@revlog/core"
import { visiting } from "@revlog/core/internal"
import type { Repository } from "@revlog/mercurial"
import { toBytes, toByteString } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { endsInside, Input } from "../bytes/Input.js"
import type { Writing } from "../bytes/Output.js"
import { readableOf, readFrom } from "../bytes/webStreams.js"
import { deflating } from "../compression/compress.js"
import { BadBundle } from "../ExchangeError.js"
import { parseForm } from "../wire/protocol.js"
import { admit, askForPassword, hidingFailures, notFound, type Policy } from "./access.js"
import type { Access, Failure, Options } from "./api.js"
import { accessOf, maxArgumentsSize } from "./arguments.js"
import { refuseBrowser, refuseWrite } from "./browsers.js"
import { Call } from "./Call.js"
import { allowedOrigin, preflight, readableBy } from "./cors.js"
import { type Download, getbundle } from "./getbundle.js"
import { keepingAlive } from "./keepingAlive.js"
import { LastClone } from "./LastClone.js"
import { pathInUrl } from "./paths.js"
import { pushkey, unbundle } from "./push.js"
import { capabilitiesOf, queries } from "./queries.js"
import { Refusal, refusalOf, reply } from "./Refusal.js"
import type { Service } from "./Service.js"
import { Transfers } from "./Transfers.js"

/** The zlib levels. The default level takes three times as long to save a sixth, and a store's files are compressed already. */
const levels = { changegroup: 1, stream: 0 }

/** Longer arguments in a body count as an upload. */
const smallArguments = 2 ** 16

const isCommand = (name: string): boolean =>
  queries.has(name) || /^(capabilities|getbundle|unbundle|pushkey)$/.test(name)

/** Reads a command's arguments from the query, the numbered headers and the start of the body. */
const readArguments = Effect.fnUntraced(function* (
  { url, headers }: Request,
  body: Input<never>,
  call: Call,
  transfers: Transfers
) {
  let inHeaders = ""
  for (let at = 1; headers.has(`x-hgarg-${at}`); at++) inHeaders += headers.get(`x-hgarg-${at}`)
  const given = headers.get("x-hgargs-post") ?? "0"
  const size = Number(given)
  if (!/^\d+$/.test(given) || size > maxArgumentsSize)
    return yield* new Refusal({
      status: 413,
      message: `the arguments must take no more than ${maxArgumentsSize} bytes`
    })
  if (size > smallArguments) yield* transfers.admit(call, accessOf(call.command))
  const upload = size > smallArguments ? yield* transfers.upload(body, size) : undefined
  const inBody = toByteString(
    yield* upload ? Effect.raceFirst(upload.body.upTo(size), upload.stalled) : body.upTo(size)
  )
  upload?.body.giveBackTo(body)
  if (inBody.length < size) return yield* new Refusal({ status: 400, message: "the arguments are cut short" })
  return parseForm([new URL(url).search.slice(1), inHeaders, inBody].join("&"))
}, Effect.scoped)

/** The state of one server. `find` gives the repository of a call, and `isMany` says whether its path chooses that. */
export class HttpServer<R> {
  private readonly transfers: Transfers
  private readonly lastClone = new LastClone()
  private readonly policy: Policy
  private readonly settingsOfOffers = new WeakMap<Repository.Offer, Repository.Settings>()

  constructor(
    private readonly options: Options<R>,
    private readonly isMany: boolean,
    private readonly find: (call: Call) => Effect.Effect<Repository.Repository, Failure, R>
  ) {
    this.transfers = new Transfers(options.maxTransfers)
    this.policy = { knowsUsers: options.authenticate !== undefined, hidesRepositories: isMany }
  }

  readonly handle = (request: Request): Effect.Effect<Response, never, R> => {
    const url = new URL(request.url)
    const command = parseForm(url.search.slice(1)).get("cmd") ?? ""
    const [path, origin] = [this.isMany ? pathInUrl(url) : "", allowedOrigin(request, this.options.origins ?? [])]
    const respond = (call: Call) =>
      catchAll(this.respond(request, call, path !== undefined, origin !== undefined), (error) =>
        refuse(call, this.policy, error)
      )
    const conclude = (call: Call, exit: Exit.Exit<Response>): Effect.Effect<void> => {
      if (Exit.isFailure(exit)) return (call.note("aborted"), call.end)
      call.status = exit.value.status
      if (this.transfers.unread.has(call)) return Effect.void
      call.bytesSent = Number(exit.value.headers.get("content-length"))
      return call.end
    }
    return Effect.acquireUseRelease(
      Call.begin(this.options, "http", path ?? url.pathname, command),
      respond,
      conclude
    ).pipe(
      Effect.map((response) => (origin ? readableBy(origin, response) : response)),
      inSpan("Server.handle", { command: command.slice(0, 40) })
    )
  }

  private respond(
    request: Request,
    call: Call,
    hasPath: boolean,
    isAllowedPage: boolean
  ): Effect.Effect<Response, Failure, R> {
    return genWith(this, function* () {
      const [{ authenticate, authorize, hosts = [] }, { command, path }] = [this.options, call]
      const [access, isPreflight] = [accessOf(command), request.method === "OPTIONS"]
      const refusal =
        refuseBrowser(request, hosts, isAllowedPage) ??
        (access === "write" && !isPreflight ? refuseWrite(request) : undefined)
      if (refusal) return yield* refusal
      if (isPreflight) return preflight(request)

      const user = (call.user = authenticate && (yield* authenticate(request)))
      if (!hasPath) return yield* notFound(call, this.policy)
      if (!authorize && !authenticate && access === "write")
        return yield* new Refusal({ status: 403, message: "this server takes no pushes" })
      const decision = authorize ? yield* authorize(request, access, { path, user }) : true
      if (typeof decision === "object") return (call.note("refused"), decision)
      if (decision !== true) return yield* askForPassword(access)
      if (!isCommand(command))
        return yield* new Refusal({
          status: 400,
          message: command ? "unknown command" : "this is a Mercurial repository, for hg"
        })
      return yield* this.answer(request, call, yield* hidingFailures(call, this.policy, this.find(call)))
    })
  }

  private answer(request: Request, call: Call, repository: Repository.Repository): Effect.Effect<Response, Failure> {
    return genWith(this, function* () {
      const [{ policy, transfers }, { command }] = [this, call]
      const access = accessOf(command)
      // A change of the rules must count at once. Where there are none to enforce, a read saves that request.
      const isStrict = policy.knowsUsers || policy.hidesRepositories || access === "write"
      let service = isStrict ? yield* this.serviceFor(call, repository, access) : undefined
      if (command === "capabilities") return reply(toBytes(capabilitiesOf(repository)))

      const source = yield* readFrom(request.body, () => endsInside("the request"))
      const body = new Input<never>(visiting(source, ({ length }) => (call.bytesReceived += length)))
      const given = yield* readArguments(request, body, call, transfers)
      if (command === "pushkey") return reply(yield* pushkey(given, service!))
      if (command === "unbundle") {
        yield* transfers.admit(call, access)
        return reply(yield* unbundle(given, body, Number(request.headers.get("content-length")) || undefined, service!))
      }

      if (command === "getbundle") yield* transfers.admit(call, access)
      const offer = yield* repository.offer()
      service ??= yield* this.serviceFor(call, repository, access, offer)
      call.historyLength = offer.length
      if (command !== "getbundle") return reply(toBytes(yield* queries.get(command)!(offer, given, service)))
      yield* transfers.admitHistory(call)
      return yield* this.stream(call, offer, yield* getbundle(offer, given, service))
    }).pipe(Effect.scoped)
  }

  /** With an offer, the settings are read again only when history has changed, as in `hg serve`. */
  private serviceFor(
    call: Call,
    repository: Repository.Repository,
    access: Access,
    offer?: Repository.Offer
  ): Effect.Effect<Service, Failure> {
    return genWith(this, function* () {
      const { policy, transfers, settingsOfOffers } = this
      const settings =
        (offer && settingsOfOffers.get(offer)) ?? (yield* hidingFailures(call, policy, repository.settings))
      if (offer) settingsOfOffers.set(offer, settings)
      yield* admit(call, policy, repository, settings, access)
      return { call, repository, transfers, isPublishing: this.options.isPublishing ?? settings.isPublishing }
    })
  }

  /** The call ends with this response's body. */
  private stream(
    call: Call,
    offer: Repository.Offer,
    { bundle, isStream, cloneRequest }: Download
  ): Effect.Effect<Response> {
    const { unread, hasManyRepositories } = this.transfers
    const writing = deflating(bundle, isStream ? levels.stream : levels.changegroup)
    const clone = { offer, request: cloneRequest!, writing, hasFailed: () => call.hasFailed }
    const sending = keepingAlive(
      cloneRequest === undefined || hasManyRepositories ? writing : this.lastClone.send(clone)
    )
    const recorded: Writing<Failure> = (sink) => {
      unread.delete(call)
      return sending((piece) => Effect.suspend(() => ((call.bytesSent += piece.length), sink(piece)))).pipe(
        Effect.tapError(call.report),
        Effect.onExit((exit) => (Exit.isFailure(exit) && call.note("aborted"), call.end))
      )
    }
    const onUnread = Effect.suspend(() => (call.note("aborted"), call.end))
    return Effect.map(readableOf(recorded, onUnread), (body) => (unread.set(call, performance.now()), reply(body)))
  }
}

const isRemoval = (error: Failure): boolean => error instanceof StoreFailure && error.reason === "Removed"

const refuse = (call: Call, policy: Policy, error: Failure): Effect.Effect<Response> => {
  if (isRemoval(error) && policy.hidesRepositories)
    return Effect.andThen(call.report(error), refuse(call, policy, notFound(call, policy)))
  const refusal = error instanceof BadBundle ? new Refusal({ status: 400, message: error.detail }) : error
  if (refusal instanceof Refusal) return Effect.sync(() => (call.note("refused", refusal.message), refusalOf(refusal)))
  return Effect.map(call.report(error), (message) => refusalOf(new Refusal({ status: 500, message })))
}
