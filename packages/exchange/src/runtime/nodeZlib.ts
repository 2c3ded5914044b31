import * as Effect from "effect/Effect"
import { finished } from "node:stream/promises"
import { createDeflate, createInflate, type Deflate, type Inflate } from "node:zlib"
import { endsInside, type Input, type Source } from "../bytes/Input.js"
import type { Writing } from "../bytes/Output.js"
import { damaged } from "../compression/damaged.js"
import type { BadBundle } from "../ExchangeError.js"

const chunkSize = 2 ** 18

/** `step` gives the stream some bytes, or with none ends it, and settles once they have all gone through. */
const drive = (stream: Deflate | Inflate) => {
  const made: Array<Uint8Array> = []
  stream.on("data", (bytes: Uint8Array) => made.push(bytes))
  const ended = finished(stream, { writable: false })
  let fail: ((cause: unknown) => void) | undefined
  ended.catch((cause: unknown) => fail?.(cause))
  const step = (bytes: Uint8Array | undefined): Promise<void> => {
    if (!bytes) return (stream.end(), ended)
    return new Promise((resolve, reject) => {
      fail = reject
      stream.write(bytes, (error) => (error ? reject(error) : resolve()))
    })
  }
  return { made, step }
}

export const inflate = <E>(input: Input<E>): Source<E | BadBundle> => {
  const stream = createInflate({ chunkSize })
  const { made, step } = drive(stream)
  let [isOver, given] = [false, 0]
  const onError = (cause: unknown): BadBundle =>
    (cause as NodeJS.ErrnoException).code === "Z_BUF_ERROR" ? endsInside("its zlib stream") : damaged("zlib")(cause)
  return Effect.gen(function* () {
    while (made.length === 0 && !isOver) {
      // If zlib has consumed less than it was given, its stream has ended, and no more input is read.
      const bytes = stream.bytesWritten < given ? undefined : yield* input.some()
      given += bytes?.length ?? 0
      isOver = !bytes
      yield* Effect.tryPromise({ try: () => step(bytes), catch: onError })
    }
    return made.shift()
  })
}

/** Each piece is compressed on another thread while the next is made. */
export const deflating =
  <E>(writing: Writing<E>, level: number): Writing<E> =>
  (sink) =>
    Effect.acquireUseRelease(
      Effect.sync(() => createDeflate({ level, chunkSize: 2 * chunkSize })),
      (stream) => {
        const { made, step } = drive(stream)
        const handOn = Effect.suspend(() => Effect.forEach(made.splice(0), sink, { discard: true }))
        let last = Promise.resolve()
        const write = (bytes: Uint8Array | undefined): Effect.Effect<void> =>
          Effect.promise(async () => {
            await last
            last = step(bytes)
            // Once the stream is destroyed, nobody waits for it.
            last.catch(() => {})
            if (!bytes) await last
          }).pipe(Effect.andThen(handOn))
        return Effect.andThen(writing(write), write(undefined))
      },
      (stream) => Effect.sync(() => stream.destroy())
    )
