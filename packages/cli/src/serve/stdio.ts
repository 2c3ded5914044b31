import type { Server } from "@revlog/exchange"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { note, print } from "../terminal/output.js"

/** The process's own streams. Once the client has left, there is nothing more to do. */
export const stdio = (): Server.Stdio<unknown> => ({
  input: Stream.fromAsyncIterable<Uint8Array, unknown>(process.stdin, (cause) => cause),
  output: (bytes) =>
    Effect.flatMap(
      Effect.orElseSucceed(print(bytes), () => false),
      (isRead) => (isRead ? Effect.void : Effect.interrupt)
    ),
  error: (text) => note(text.trimEnd())
})
