/** `#runtime` wherever Node's modules are missing. */
import type { Source } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { Input } from "../bytes/Input.js"
import type { Transport } from "../client/Transport.js"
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
