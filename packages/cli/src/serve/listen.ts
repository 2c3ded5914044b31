/** A handler of web requests, behind Node's HTTP server. */
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as HttpServerRequest from "effect/http/HttpServerRequest"
import * as HttpServerResponse from "effect/http/HttpServerResponse"
import * as Stream from "effect/Stream"
import { lookup } from "node:dns/promises"
import { once } from "node:events"
import { createServer, type IncomingMessage, type ServerResponse } from "node:http"
import type { AddressInfo } from "node:net"
import { cannot, type Failed } from "../errors.js"
import { complain } from "../terminal/output.js"

type Handle = (request: Request) => Effect.Effect<Response>

/** How long a client may leave us waiting, for its bytes or to take ours. */
const clientTimeoutMillis = 120_000
/** Old clients put hundreds of nodes there. */
const maxHeaderSize = 2 ** 20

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

const respond = Effect.fnUntraced(function* (handle: Handle) {
  const received = yield* HttpServerRequest.HttpServerRequest
  if (!/^(https?:\/\/[^/]*)?\/+(\?|$)/.test(received.url)) return HttpServerResponse.empty({ status: 404 })
  const request = yield* HttpServerRequest.toWeb(received)
  const { body, headers, status, statusText } = yield* handle(request)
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

/** Serves until the scope closes, and gives the URL. */
export const listen = Effect.fnUntraced(function* (address: string, port: number, handle: Handle) {
  const application = Effect.tapDefect(respond(handle), (defect) =>
    complain(`This is a bug. Please report it: ${Cause.pretty(Cause.die(defect))}`)
  )
  const handler = yield* NodeHttpServer.makeHandler(application, { scope: yield* Effect.scope })
  // A push may take any time, as long as it moves.
  const options = { maxHeaderSize, requestTimeout: 0, headersTimeout: 60_000, keepAliveTimeout: clientTimeoutMillis }
  const server = createServer(options, dropIfStalled).on("request", handler)
  yield* Effect.acquireRelease(
    Effect.tryPromise({
      try: () => once(server.listen(port, address), "listening"),
      catch: cannot(`listen on port ${port} of ${address}`)
    }),
    () => Effect.sync(() => server.close().closeAllConnections())
  )
  const host = address.includes(":") ? `[${address}]` : address
  return `http://${host}:${(server.address() as AddressInfo).port}/`
})
