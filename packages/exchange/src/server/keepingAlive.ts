import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type { Writing } from "../bytes/Output.js"

/** RFC 1950 and 1951. This header suits any level. */
const zlibHeader = [0x78, 0x01]
const emptyBlock = [0x00, 0x00, 0x00, 0xff, 0xff]

/** Until a zlib stream begins, sends blocks that hold nothing, so that no client or proxy gives up on a silent server. */
export const keepingAlive =
  <E>(deflating: Writing<E>): Writing<E> =>
  (sink) =>
    Effect.gen(function* () {
      yield* sink(Uint8Array.from(zlibHeader))
      const pad = Effect.flatMap(Effect.sleep("15 seconds"), () => sink(Uint8Array.from(emptyBlock)))
      const padding = yield* Effect.forkScoped(Effect.forever(pad))
      let toSkip = zlibHeader.length
      yield* deflating((piece) => {
        if (toSkip === 0) return sink(piece)
        const rest = piece.subarray(toSkip)
        toSkip -= piece.length - rest.length
        return Effect.andThen(Fiber.interrupt(padding), rest.length > 0 ? sink(rest) : Effect.void)
      })
    }).pipe(Effect.scoped)
