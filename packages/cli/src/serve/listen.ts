/** A handler of web requests, behind Node's HTTP server. */
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as HttpServerRequest from "effect/http/HttpServerRequest"
import * as HttpServerResponse from "effect/http/HttpServerResponse"
import * as PrometheusMetrics from "effect/observability/PrometheusMetrics"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { lookup } from "node:dns/promises"
import { once } from "node:events"
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http"
import { type AddressInfo, Server as NetServer } from "node:net"
import { cannot, type Failed } from "../errors.js"
import { complain } from "../terminal/output.js"
import { limitHeaders } from "./headerBudget.js"

export interface ListenOptions {
  readonly address: string
  readonly port: number
  /** Whether every path is the handler's, and not only the root. */
  readonly takesAnyPath: boolean
  readonly hasMetrics: boolean
  /** How long requests may go on once the scope closes. */
  readonly grace: Duration.Duration
  readonly handle: (request: Request) => Effect.Effect<Response>
}

/** The address of the request's client, for the log. */
export const Client = Context.Reference<string | undefined>("revlog/Client", { defaultValue: () => undefined })

/** How long a client may leave us waiting, for its bytes or to take ours. */
const clientTimeoutMillis = 120_000
/** Old clients put hundreds of nodes there. */
const maxHeaderSize = 2 ** 20
const maxConnections = 4096
/** A client is between two requests of one command for less than this. */
const quietMillis = 1000

export const resolve = (address: string): Effect.Effect<string, Failed> =>
  Effect.tryPromise({
    try: async () => (await lookup(address.replace(/^\[(.*)\]$/, "$1"))).address,
    catch: cannot(`listen on ${address}`)
  })

/** Drops a client that is silent while we wait for it. Time that the server itself takes does not count. */
const dropIfStalled = (incoming: IncomingMessage, outgoing: ServerResponse): void => {
  outgoing.setTimeout(clientTimeoutMillis, () => {
    const isStalled = outgoing.writableLength > 0 || (!incoming.complete && incoming.readableLength === 0)
    if (isStalled) outgoing.destroy()
    else outgoing.setTimeout(clientTimeoutMillis)
  })
}

const respond = Effect.fnUntraced(function* ({ handle, takesAnyPath, hasMetrics }: ListenOptions, server: Server) {
  const received = yield* HttpServerRequest.HttpServerRequest
  // Mercurial's requests all have a query, so a repository may have either name.
  if (received.url === "/health")
    return server.listening ? HttpServerResponse.text("ok\n") : HttpServerResponse.text("stopping\n", { status: 503 })
  if (received.url === "/metrics" && hasMetrics) return HttpServerResponse.text(yield* PrometheusMetrics.format())
  if (!takesAnyPath && !/^(https?:\/\/[^/]*)?\/+(\?|$)/.test(received.url))
    return HttpServerResponse.empty({ status: 404 })
  const request = yield* HttpServerRequest.toWeb(received)
  const { body, headers, status, statusText } = yield* Effect.provideService(
    handle(request),
    Client,
    Option.getOrUndefined(received.remoteAddress)
  )
  // Mercurial reads no answer until it has sent all of a push, so the connection must stay open for the rest of that.
  const discardRest = Effect.ignore(Effect.tryPromise(async () => request.body?.pipeTo(new WritableStream())))
  const discarding = yield* Effect.forkScoped(discardRest)
  const bytes = body ? Stream.fromReadableStream({ evaluate: () => body, onError: (cause) => cause }) : Stream.empty
  return HttpServerResponse.stream(Stream.onEnd(bytes, Fiber.join(discarding)), {
    status,
    statusText: statusText || undefined,
    headers: Object.fromEntries(headers)
  })
})

/**
 * Gives an effect that stops taking connections, and waits until those that are open have closed or fallen quiet. They are still
 * served meanwhile, since Mercurial asks again after a push, and fails if it cannot.
 */
const drainer = (server: Server): Effect.Effect<void> => {
  let [active, lastEnd, isClosed] = [0, 0, false]
  server.on("request", (_, outgoing) => {
    active++
    outgoing.on("close", () => ([active, lastEnd] = [active - 1, performance.now()]))
  })
  return Effect.gen(function* () {
    // The `close` of an HTTP server would end the idle connections at once.
    NetServer.prototype.close.call(server, () => (isClosed = true))
    while (!isClosed && (active > 0 || performance.now() - lastEnd < quietMillis)) yield* Effect.sleep(20)
  })
}

/** Serves until the scope closes, and gives the URL. */
export const listen = Effect.fnUntraced(function* (listening: ListenOptions) {
  const { address, port, grace } = listening
  // A push may take any time, as long as it moves.
  const options = { maxHeaderSize, requestTimeout: 0, headersTimeout: 60_000, keepAliveTimeout: clientTimeoutMillis }
  const server = Object.assign(createServer(options, dropIfStalled), { maxConnections })
  limitHeaders(server)
  const application = Effect.tapDefect(respond(listening, server), (defect) =>
    complain(`This is a bug. Please report it: ${Cause.pretty(Cause.die(defect))}`)
  )
  // Requests have a scope of their own, which closes only after the drain.
  const scope = yield* Scope.fork(yield* Effect.scope)
  server.on("request", yield* NodeHttpServer.makeHandler(application, { scope }))
  const drain = Effect.timeoutOption(Effect.interruptible(drainer(server)), grace)
  yield* Effect.acquireRelease(
    Effect.tryPromise({
      try: () => once(server.listen(port, address), "listening"),
      catch: cannot(`listen on port ${port} of ${address}`)
    }),
    () => Effect.map(drain, () => server.close().closeAllConnections())
  )
  const host = address.includes(":") ? `[${address}]` : address
  return `http://${host}:${(server.address() as AddressInfo).port}/`
})
