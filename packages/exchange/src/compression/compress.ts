import { type Encoder, openDeflater, openZstdEncoder } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { Writing } from "../bytes/Output.js"

/** Each piece is compressed while the next is made, which under Node's zlib happens on another thread. */
const compressing =
  <E>(writing: Writing<E>, open: () => Promise<Encoder>): Writing<E> =>
  (sink) =>
    Effect.acquireUseRelease(
      Effect.promise(open),
      ({ push }) => {
        let last = Promise.resolve(new Array<Uint8Array>())
        const handOn = (pieces: Array<Uint8Array>) => Effect.forEach(pieces, sink, { discard: true })
        const finishLast = Effect.promise(() => last)
        const write = (bytes: Uint8Array | undefined): Effect.Effect<void> =>
          Effect.flatMap(finishLast, (made) => {
            last = push(bytes)
            // Once the encoder is closed, nobody waits for it.
            last.catch(() => {})
            return handOn(made)
          })
        return writing(write).pipe(Effect.andThen(write(undefined)), Effect.andThen(Effect.flatMap(finishLast, handOn)))
      },
      ({ close }) => Effect.sync(close)
    )

export const deflating = <E>(writing: Writing<E>, level: number): Writing<E> =>
  compressing(writing, () => openDeflater(level))

export const zstdCompressing = <E>(writing: Writing<E>): Writing<E> => compressing(writing, openZstdEncoder)
