import { byteStringOf, toBytes } from "@revlog/mercurial/internal"
import * as Data from "effect/Data"
import { errorType, replyType } from "../wire/protocol.js"

/** What is wrong with a request, in a message that a client may see. Mercurial prints it if the status is 200. */
export class Refusal extends Data.TaggedError("Refusal")<{
  readonly message: string
  readonly status?: number
  readonly headers?: Readonly<Record<string, string>>
}> {}

/** No cache may keep history, and no page may load it as a script or an image. */
const always = {
  "cache-control": "no-store",
  "x-content-type-options": "nosniff",
  "cross-origin-resource-policy": "same-origin"
}

export const reply = (body: Uint8Array | ReadableStream<Uint8Array>): Response =>
  new Response(body as BodyInit, {
    headers: { ...always, "content-type": replyType, ...("length" in body && { "content-length": `${body.length}` }) }
  })

/**
 * Builds the response for a refusal. The message is also in the status line, since Mercurial shows only that for most
 * errors.
 */
export const refusalOf = ({ message, status = 200, headers }: Refusal): Response => {
  const body = toBytes(byteStringOf(`${message}\n`))
  const type = status === 200 ? errorType : "text/plain; charset=utf-8"
  return new Response(body as BodyInit, {
    status,
    ...(status !== 200 && { statusText: message.replace(/[^ -~]/g, "?").slice(0, 200) }),
    headers: { ...always, ...headers, "content-type": type, "content-length": `${body.length}` }
  })
}
