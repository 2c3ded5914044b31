/** Requests to a server, with no socket between. */
import * as Effect from "effect/Effect"
import { inflateSync } from "node:zlib"

type Handle = (request: Request) => Effect.Effect<Response>

export const bundlecaps = "HG20,bundle2=HG20%0Achangegroup%3D02"
export const hgType = { "content-type": "application/mercurial-0.1" }

/** Sends requests to a path, with more headers. */
export const at =
  (handle: Handle, path: string, headers: Record<string, string> = {}): Handle =>
  (request) =>
    handle(
      new Request(`http://localhost/${path}${new URL(request.url).search}`, {
        method: request.method,
        body: request.body,
        duplex: "half",
        headers: { ...Object.fromEntries(request.headers), ...headers }
      } as RequestInit)
    )

export const call = (handle: Handle, cmd: string, given: Record<string, string> = {}, init?: RequestInit) =>
  Effect.flatMap(handle(new Request(`http://localhost/?${new URLSearchParams({ cmd, ...given })}`, init)), (response) =>
    Effect.promise(async () => {
      const bytes = Buffer.from(await response.arrayBuffer())
      const body = bytes[0] === 0x78 && cmd === "getbundle" ? inflateSync(bytes) : bytes
      return { status: response.status, headers: response.headers, text: body.toString("latin1") }
    })
  )

export const push = (handle: Handle, body: Uint8Array | ReadableStream, headers = {}) => {
  const init = { method: "POST", body: body as BodyInit, duplex: "half", headers: { ...hgType, ...headers } }
  return call(handle, "unbundle", { heads: "666f726365" }, init)
}
