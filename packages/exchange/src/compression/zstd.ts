import { createView } from "@noble/hashes/utils.js"
import { closeZstd, openZstd } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { concatUint8Arrays } from "uint8array-extras"
import type { Input, Source } from "../bytes/Input.js"
import type { Writing } from "../bytes/Output.js"
import { BadBundle } from "../ExchangeError.js"
import { damaged } from "./damaged.js"

/** The window of level 22, which is also zstd's default limit. */
const maxWindow = 2 ** 27
const maxBlockSize = 2 ** 17
/** Each block costs a call into WebAssembly, so they must not be tiny. */
const minAverageBlock = 2 ** 12
const spareBlocks = 256

const magic = 0xfd2fb528
const runBlock = 1
const what = "its zstd stream"

const tooCostly = (detail: string): BadBundle => new BadBundle({ reason: "Limit", detail: `${what} ${detail}` })

/** RFC 8878 has the layout. */
const readFrameHeader = Effect.fnUntraced(function* <E>(input: Input<E>) {
  const start = yield* input.take(5, what)
  if (createView(start).getUint32(0, true) !== magic) return yield* damaged("zstd")("it has no magic number")
  const descriptor = start[4]!
  const isOneSegment = (descriptor & 0x20) !== 0
  const sizeWidth = descriptor < 0x40 ? Number(isOneSegment) : 1 << (descriptor >> 6)
  if (descriptor & 0x03) return yield* damaged("zstd")("it asks for a dictionary")
  const rest = yield* input.take(Number(!isOneSegment) + sizeWidth, what)
  const window = isOneSegment
    ? rest.reduceRight((sum, byte) => 256 * sum + byte, 0)
    : 2 ** (7 + (rest[0]! >> 3)) * (8 + (rest[0]! & 7))
  if (window > maxWindow)
    return yield* tooCostly(`needs a window of over ${maxWindow} bytes, which Mercurial refuses too`)
  return { bytes: concatUint8Arrays([start, rest]), checksumSize: descriptor & 0x04 }
})

const openCodec = Effect.acquireRelease(Effect.promise(openZstd), (codec) => Effect.sync(() => closeZstd(codec)))

/** Decompresses a block at a time. Like Mercurial, it reads only the first frame. */
export const unzstd = <E>(input: Input<E>): Effect.Effect<Source<E | BadBundle>, never, Scope.Scope> =>
  Effect.map(openCodec, (codec) => {
    let [blocks, size, checksumSize, isOver] = [0, 0, 0, false]
    return Effect.gen(function* () {
      if (blocks === 0) {
        const header = yield* readFrameHeader(input)
        checksumSize = header.checksumSize
        codec.decompressChunk(header.bytes, maxBlockSize)
      }
      while (!isOver) {
        if (++blocks > spareBlocks + size / minAverageBlock) return yield* tooCostly("has too many blocks for its size")
        const header = yield* input.take(3, what)
        const word = header[0]! | (header[1]! << 8) | (header[2]! << 16)
        isOver = (word & 1) === 1
        const length = (((word >> 1) & 3) === runBlock ? 1 : word >> 3) + (isOver ? checksumSize : 0)
        const bytes = codec.decompressChunk(
          concatUint8Arrays([header, yield* input.take(length, what)]),
          maxBlockSize + 1
        )
        size += bytes.length
        if (bytes.length > 0) return bytes
        if (word >> 3 > 0) return yield* damaged("zstd")("a block does not expand")
      }
      return undefined
    })
  })

export const zstdCompressing =
  <E>(writing: Writing<E>): Writing<E> =>
  (sink) =>
    Effect.flatMap(openCodec, (codec) => {
      const handOn = (make: () => Uint8Array) =>
        Effect.flatMap(Effect.sync(make), (bytes) => (bytes.length > 0 ? sink(bytes) : Effect.void))
      return Effect.andThen(
        writing((bytes) => handOn(() => codec.compressChunk(bytes))),
        handOn(() => codec.compressEnd())
      )
    }).pipe(Effect.scoped)
