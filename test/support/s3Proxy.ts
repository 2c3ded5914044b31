import { once } from "node:events"
import {
  Agent,
  createServer,
  type IncomingMessage,
  type OutgoingHttpHeaders,
  request as forward,
  type ServerResponse
} from "node:http"
import type { AddressInfo } from "node:net"
import { buffer } from "node:stream/consumers"
import { pipeline } from "node:stream/promises"
import { setTimeout as sleep } from "node:timers/promises"
import { seeded } from "./random.js"

export const usesMinio = process.env.REVLOG_TEST_S3 === process.env.REVLOG_TEST_MINIO

export interface ProxiedRequest {
  /** The HTTP method, or `LIST`. */
  readonly method: string
  /** The object's name, without the bucket. */
  readonly key: string
  readonly headers: IncomingMessage["headers"]
  /** One more than that of any request that was answered before this one arrived. */
  readonly roundTrip: number
  /** The sizes of the two bodies. */
  readonly sent: number
  received: number
  /** Set once the client has hung up without an answer. */
  abandoned: boolean
}

export type ProxyFault =
  /** Hangs up without asking the server. */
  | "reset"
  /** Lets the server act, then hangs up. */
  | "dropReply"
  /** Hangs up in the middle of the reply's body. */
  | "cutReply"
  | "hang"
  /** Answers in the server's stead, having let it act if `landed`. */
  | { readonly status: number; readonly code: string; readonly landed?: boolean }
  /** Lets the server act, waits for this, then hangs up. */
  | { readonly dropReplyAfter: () => Promise<unknown> }
  /** Lets the server act, waits for this, then sends the request again and passes on that reply. */
  | { readonly resendAfter: () => Promise<unknown> }
  /** Does as it likes. `forward` asks the server. */
  | { readonly gateway: (forward: () => Promise<Reply>) => Promise<Reply> }

export interface Reply {
  readonly status: number
  readonly headers: OutgoingHttpHeaders
  readonly body: Buffer | AsyncIterable<Buffer>
}

export const refusal = (status: number, code: string, headers = {}): Reply => ({
  status,
  headers,
  body: Buffer.from(`<Error><Code>${code}</Code></Error>`)
})

export interface S3Proxy {
  readonly endpoint: string
  /** Every request since the start, or since `reset`. */
  readonly requests: Array<ProxiedRequest>
  /** The most requests that were open at one time. */
  mostAtOnce: number
  /** Milliseconds added to each request. */
  delay: number
  /** Decides each request's fate. It may wait, to hold the request back. */
  fault: ((request: ProxiedRequest) => ProxyFault | undefined | Promise<ProxyFault | undefined>) | undefined
  readonly reset: () => void
  readonly close: () => Promise<void>
}

/** Makes about `rate` of all requests fail, in every way that a client should outlast. */
export const seededFaults = (seed: number, rate: number) => {
  const random = seeded(seed)
  const faults: Array<ProxyFault> = [
    "reset",
    "dropReply",
    "cutReply",
    { status: 409, code: "ConditionalRequestConflict" },
    { status: 500, code: "InternalError" },
    { status: 500, code: "InternalError", landed: true },
    { status: 503, code: "SlowDown" },
    { status: 524, code: "Timeout", landed: true }
  ]
  return () => (random.chance(rate) ? random.pick(faults) : undefined)
}

/** A proxy on loopback before the test server, which counts requests, delays them and makes them fail. */
export const startProxy = async (options?: Partial<Pick<S3Proxy, "delay" | "fault">>): Promise<S3Proxy> => {
  const { port } = new URL(process.env.REVLOG_TEST_S3!)
  // MinIO now and then resets a connection that is used again, which would be a fault that no test asked for.
  const agent = new Agent({ keepAlive: !usesMinio })
  let roundTrips = 0
  let open: Array<ServerResponse> = []

  const ask = async ({ method, url, headers }: IncomingMessage, body: Buffer) => {
    const outgoing = forward({ host: "127.0.0.1", port, agent, method, path: url, headers })
    const [reply] = (await once(outgoing.on("error", () => {}).end(body), "response")) as [IncomingMessage]
    return { status: reply.statusCode!, headers: reply.headers, body: await buffer(reply) }
  }

  const serve = async (incoming: IncomingMessage, response: ServerResponse) => {
    const roundTrip = roundTrips + 1
    const body = await buffer(incoming)
    const [path, query] = incoming.url!.split("?")
    const request: ProxiedRequest = {
      method: query?.includes("list-type=") ? "LIST" : incoming.method!,
      key: decodeURIComponent(path!.split("/").slice(2).join("/")),
      headers: incoming.headers,
      roundTrip,
      sent: body.length,
      received: 0,
      abandoned: false
    }
    proxy.requests.push(request)
    proxy.mostAtOnce = Math.max(
      proxy.mostAtOnce,
      (open = open.filter((it) => !it.writableEnded && !it.destroyed)).push(response)
    )
    response.on("close", () => (request.abandoned = !response.writableEnded))
    if (proxy.delay > 0) await sleep(proxy.delay)

    const fault = await proxy.fault?.(request)
    if (fault === "hang") return
    if (fault === "reset") return incoming.socket.resetAndDestroy()
    if (typeof fault === "object" && "status" in fault) {
      if (fault.landed) await ask(incoming, body)
      return response.writeHead(fault.status).end(`<Error><Code>${fault.code}</Code></Error>`)
    }
    if (typeof fault === "object" && "gateway" in fault) {
      const { status, headers, body: answer } = await fault.gateway(() => ask(incoming, body))
      return pipeline(Buffer.isBuffer(answer) ? [answer] : answer, response.writeHead(status, headers))
    }
    const reply = await ask(incoming, body)
    if (typeof fault === "object" && "resendAfter" in fault) {
      await fault.resendAfter()
      const second = await ask(incoming, body)
      return response.writeHead(second.status, second.headers).end(second.body)
    }
    if (typeof fault === "object") await fault.dropReplyAfter()
    if (fault === "cutReply" && reply.body.length > 1) {
      return response.writeHead(reply.status, reply.headers).write(reply.body.subarray(0, -1), () => response.destroy())
    }
    if (fault !== undefined) return response.destroy()
    request.received = reply.body.length
    roundTrips = Math.max(roundTrips, roundTrip)
    return response.writeHead(reply.status, reply.headers).end(reply.body)
  }

  const server = createServer((incoming, response) => void serve(incoming, response).catch(() => response.destroy()))
  await once(server.listen(0, "127.0.0.1"), "listening")
  const proxy: S3Proxy = {
    endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests: [],
    mostAtOnce: 0,
    delay: options?.delay ?? 0,
    fault: options?.fault,
    reset: () => {
      proxy.requests.length = 0
      roundTrips = 0
    },
    close: async () => {
      server.close().closeAllConnections()
      agent.destroy()
      await once(server, "close")
    }
  }
  return proxy
}
