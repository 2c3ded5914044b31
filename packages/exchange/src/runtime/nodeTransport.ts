/** Node's `fetch` knows no proxies, refuses the ports that browsers do, and has time limits of its own. */
import { byteStringOf } from "@revlog/mercurial/internal"
import { Readable } from "node:stream"
import type { Transport } from "../client/Transport.js"

/** The first of these variables that is set, in either case. They often lack the scheme. */
const proxyIn = (...names: Array<string>): string =>
  names
    .map((name) => process.env[name] || process.env[name.toUpperCase()])
    .find(Boolean)
    ?.replace(/^(?!\w+:\/\/)/, "http://") ?? ""

export const nodeTransport: Transport = async (url, { method, headers, body = null, signal }) => {
  // By its file, since Bun puts a stand-in without proxies in the place of the package.
  const { EnvHttpProxyAgent, request } = await import("undici/index.js")
  const dispatcher = new EnvHttpProxyAgent({
    httpProxy: proxyIn("http_proxy", "all_proxy"),
    httpsProxy: proxyIn("https_proxy", "http_proxy", "all_proxy"),
    // As in Mercurial, no proxy is meant for this machine.
    noProxy: (process.env.no_proxy || process.env.NO_PROXY || "").replace(/^(?!\*$)/, "localhost,127.0.0.1,[::1],"),
    // Most proxies allow a tunnel only to the port of HTTPS.
    proxyTunnel: false,
    connectTimeout: 0
  })
  signal.addEventListener("abort", () => void dispatcher.destroy())
  const reply = await request(url, {
    dispatcher,
    method,
    headers,
    body: body as string,
    signal,
    headersTimeout: 0,
    bodyTimeout: 0
  })
  return {
    status: reply.statusCode,
    statusText: byteStringOf(reply.statusText ?? ""),
    headers: { get: (name) => reply.headers[name]?.toString() ?? null },
    body: Readable.toWeb(reply.body, { strategy: { highWaterMark: 4 } }) as ReadableStream<Uint8Array>
  }
}
