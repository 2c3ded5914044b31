/** Expands zlib and zstd a piece at a time. Neither reads its input further than its stream goes. */
import { openInflater } from "#platform"
import { createView } from "@noble/hashes/utils.js"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { concatUint8Arrays } from "uint8array-extras"
import { noBytes } from "../kernel/bytes/bytes.js"
import { closeZstd, openZstd } from "../platform/engines/zstdLibrary.js"
import type { Source } from "./Source.js"
import type { SourceReader } from "./SourceReader.js"

/** Makes the error for a compressed stream that is cut short, is damaged, or would cost too much. */
export type RefuseStream<F> = (reason: "Truncated" | "Compression" | "Limit", detail: string) => F

export type Decoder = <E, F>(
  input: SourceReader<E>,
  refuse: RefuseStream<F>
) => Effect.Effect<Source<E | F>, never, Scope.Scope>

export const inflating: Decoder = <E, F>(input: SourceReader<E>, refuse: RefuseStream<F>) =>
  Effect.map(
    Effect.acquireRelease(Effect.promise(openInflater), ({ close }) => Effect.sync(close)),
    ({ write, read, hasEnded }) => {
      let isUsedUp = false
      const cutShort = (): F => refuse("Truncated", "it ends inside its zlib stream")
      const onError = (cause: unknown): F =>
        isUsedUp ? cutShort() : refuse("Compression", `its zlib stream is damaged (${(cause as Error).message})`)
      return Effect.gen(function* () {
        for (;;) {
          const made = yield* Effect.tryPromise({ try: read, catch: onError })
          if (made || hasEnded()) return made
          if (isUsedUp) return yield* Effect.fail(cutShort())
          const bytes = yield* input.some()
          isUsedUp = !bytes
          write(bytes ?? noBytes)
        }
      })
    }
  )

/** The window of level 22, which is also zstd's default limit. */
const maxWindow = 2 ** 27
const maxBlockSize = 2 ** 17
/** Each block costs a call into WebAssembly, so they must not be tiny. */
const minAverageBlock = 2 ** 12
const spareBlocks = 256

const magic = 0xfd2fb528
const runBlock = 1

/** Like Mercurial, it reads only the first frame. RFC 8878 has the layout. */
export const unzstd: Decoder = <E, F>(input: SourceReader<E>, refuse: RefuseStream<F>) => {
  const damaged = (why: string) => Effect.fail(refuse("Compression", `its zstd stream is damaged (${why})`))
  const tooCostly = (why: string) => Effect.fail(refuse("Limit", `its zstd stream ${why}`))
  const take = (length: number): Effect.Effect<Uint8Array, E | F> =>
    Effect.flatMap(input.upTo(length), (bytes) =>
      bytes.length < length ? Effect.fail(refuse("Truncated", "it ends inside its zstd stream")) : Effect.succeed(bytes)
    )

  const readFrameHeader = Effect.gen(function* () {
    const start = yield* take(5)
    if (createView(start).getUint32(0, true) !== magic) return yield* damaged("it has no magic number")
    const descriptor = start[4]!
    const isOneSegment = (descriptor & 0x20) !== 0
    const sizeWidth = descriptor < 0x40 ? Number(isOneSegment) : 1 << (descriptor >> 6)
    if (descriptor & 0x03) return yield* damaged("it asks for a dictionary")
    const rest = yield* take(Number(!isOneSegment) + sizeWidth)
    const window = isOneSegment
      ? rest.reduceRight((sum, byte) => 256 * sum + byte, 0)
      : 2 ** (7 + (rest[0]! >> 3)) * (8 + (rest[0]! & 7))
    if (window > maxWindow)
      return yield* tooCostly(`needs a window of over ${maxWindow} bytes, which Mercurial refuses too`)
    return { bytes: concatUint8Arrays([start, rest]), checksumSize: descriptor & 0x04 }
  })

  const open = Effect.acquireRelease(Effect.promise(openZstd), (codec) => Effect.sync(() => closeZstd(codec)))
  return Effect.map(open, (codec) => {
    let [blocks, size, checksumSize, isOver] = [0, 0, 0, false]
    return Effect.gen(function* () {
      if (blocks === 0) {
        const header = yield* readFrameHeader
        checksumSize = header.checksumSize
        codec.decompressChunk(header.bytes, maxBlockSize)
      }
      while (!isOver) {
        if (++blocks > spareBlocks + size / minAverageBlock) return yield* tooCostly("has too many blocks for its size")
        const header = yield* take(3)
        const word = header[0]! | (header[1]! << 8) | (header[2]! << 16)
        isOver = (word & 1) === 1
        const length = (((word >> 1) & 3) === runBlock ? 1 : word >> 3) + (isOver ? checksumSize : 0)
        const bytes = codec.decompressChunk(concatUint8Arrays([header, yield* take(length)]), maxBlockSize + 1)
        size += bytes.length
        if (bytes.length > 0) return bytes
        if (word >> 3 > 0) return yield* damaged("a block does not expand")
      }
      return undefined
    })
  })
}
