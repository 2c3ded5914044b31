/** `#runtime` wherever Node's modules are missing. */
import * as Effect from "effect/Effect"
import type { Inflate } from "pako"
import { endsInside, type Input, type Source } from "../bytes/Input.js"
import type { Writing } from "../bytes/Output.js"
import type { Transport } from "../client/Transport.js"
import { damaged } from "../compression/damaged.js"
import { BadBundle } from "../ExchangeError.js"

/** A browser hides a redirect from whoever would follow it. It keeps credentials from other origins by itself. */
export const defaultTransport: Transport = (url, request) => {
  const headers = Object.entries(request.headers).filter(([name]) => name !== "user-agent")
  return fetch(url, { ...request, headers, redirect: "follow", cache: "no-store" })
}

/** Its library needs Node's `Buffer`. */
export const unbzip2: <E>(input: Input<E>) => Source<E | BadBundle> = () =>
  Effect.fail(
    new BadBundle({ reason: "Unsupported", detail: "a browser cannot read bzip2; make it with gzip or zstd" })
  )

const pako = Effect.promise(() => import("pako"))

export const inflate = <E>(input: Input<E>): Source<E | BadBundle> => {
  const made: Array<Uint8Array> = []
  let stream: Inflate | undefined
  return Effect.gen(function* () {
    stream ??= Object.assign(new (yield* pako).Inflate({ windowBits: 15 }), {
      onData: (bytes: Uint8Array) => void made.push(bytes)
    })
    while (made.length === 0 && !stream.ended) {
      const bytes = yield* input.some()
      if (!bytes) return yield* endsInside("its zlib stream")
      stream.push(bytes)
    }
    return stream.err ? yield* damaged("zlib")(stream.msg) : made.shift()
  })
}

export const deflating =
  <E>(writing: Writing<E>, level: number): Writing<E> =>
  (sink) =>
    Effect.flatMap(pako, ({ Deflate }) => {
      const made: Array<Uint8Array> = []
      const stream = Object.assign(new Deflate({ level: level as 6 }), {
        onData: (bytes: Uint8Array) => void made.push(bytes)
      })
      const write = (bytes: Uint8Array, isLast = false) =>
        Effect.suspend(() => (stream.push(bytes, isLast), Effect.forEach(made.splice(0), sink, { discard: true })))
      return Effect.andThen(writing(write), write(new Uint8Array(), true))
    })
