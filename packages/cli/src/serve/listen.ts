/** A handler of web requests, behind Node's HTTP server. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as FiberSet from "effect/FiberSet"
import { lookup } from "node:dns/promises"
import { once } from "node:events"
import { createServer, type IncomingMessage, type ServerResponse } from "node:http"
import type { AddressInfo } from "node:net"
import { pipeline } from "node:stream/promises"
import { cannot, type Failed } from "../errors.js"
import { complain } from "../terminal/output.js"

type Handle = (request: Request) => Effect.Effect<Response>

/** How long a client may leave us waiting, for its bytes or to take ours. */
const patienceMillis = 120_000
/** Old clients put hundreds of nodes there. */
const maxHeaderSize = 2 ** 20

export const resolve = (address: string): Effect.Effect<string, Failed> =>
  Effect.tryPromise({
    try: async () => (await lookup(address.replace(/^\[(.*)\]$/, "$1"))).address,
    catch: cannot(`listen on ${address}`)
  })

/** Read only as it is asked for: Node's own adapter would take in a whole push at once. */
const bodyOf = (incoming: IncomingMessage, chunks: AsyncIterator<Uint8Array>): ReadableStream<Uint8Array> =>
  new ReadableStream(
    {
      pull: async (controller) => {
        const timer = setTimeout(() => incoming.destroy(), patienceMillis)
        const { done, value } = await chunks.next().finally(() => clearTimeout(timer))
        if (done) controller.close()
        else controller.enqueue(value)
      }
    },
    { highWaterMark: 0 }
  )

const requestOf = (incoming: IncomingMessage, chunks: AsyncIterator<Uint8Array>): Request => {
  const { method = "GET", url = "/", headersDistinct } = incoming
  const headers = Object.entries(headersDistinct).map(([name, values = []]): [string, string] => [
    name,
    values.join(", ")
  ])
  const body = method === "POST" ? { body: bodyOf(incoming, chunks), duplex: "half" } : {}
  // Against a base, a path that starts with two slashes would name a host.
  return new Request(url.startsWith("/") ? `http://localhost${url}` : url, { method, headers, ...body })
}

const send = async (response: Response, outgoing: ServerResponse): Promise<void> => {
  outgoing.setTimeout(patienceMillis, () => outgoing.destroy())
  response.headers.forEach((value, name) => outgoing.setHeader(name, value))
  outgoing.writeHead(response.status, response.statusText || undefined)
  await pipeline((response.body as AsyncIterable<Uint8Array> | null) ?? [], outgoing)
}

const respond = Effect.fnUntraced(function* (handle: Handle, incoming: IncomingMessage, outgoing: ServerResponse) {
  incoming.socket.setTimeout(0)
  const chunks = incoming.iterator({ destroyOnReturn: false })
  const request = yield* Effect.orElseSucceed(
    Effect.try(() => requestOf(incoming, chunks)),
    () => undefined
  )
  const isOurs = request && /^\/+$/.test(new URL(request.url).pathname)
  const response = isOurs ? yield* handle(request) : new Response(null, { status: request ? 404 : 400 })
  // Mercurial reads no answer until it has sent all of a push.
  yield* Effect.tryPromise(() => chunks.return!().then(() => incoming.resume()))
  yield* Effect.tryPromise(() => send(response, outgoing))
})

/** Serves until the scope closes, and gives the URL. */
export const listen = Effect.fnUntraced(function* (address: string, port: number, handle: Handle) {
  const fork = yield* FiberSet.makeRuntime<never>()
  // A push may take any time, as long as it moves.
  const server = createServer(
    { maxHeaderSize, requestTimeout: 0, headersTimeout: 60_000, keepAliveTimeout: patienceMillis },
    (incoming, outgoing) => {
      const giveUp = (cause: Cause.Cause<unknown>) => {
        outgoing.destroy()
        return Cause.hasDies(cause) ? complain(`This is a bug. Please report it: ${Cause.pretty(cause)}`) : Effect.void
      }
      fork(Effect.catchCause(respond(handle, incoming, outgoing), giveUp))
    }
  )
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
