import * as Effect from "effect/Effect"
import { Buffer } from "node:buffer"
import type { Input, Source } from "../bytes/Input.js"
import type { Writing } from "../bytes/Output.js"
import { BadBundle } from "../ExchangeError.js"
import { damaged } from "./damaged.js"

/** Mercurial's default. */
const level = 3
/** That of level 19. The decoder moves all of its window for each block, so blocks must not be tiny either. */
const maxWindow = 2 ** 23
const minAverageBlock = 2 ** 12
const spareBlocks = 256

const magic = 0xfd2fb528
const runBlock = 1
const what = "its zstd stream"

const tooCostly = (detail: string): BadBundle => new BadBundle({ reason: "Limit", detail: `${what} ${detail}` })

/** RFC 8878 has the layout. */
const readFrameHeader = Effect.fnUntraced(function* <E>(input: Input<E>) {
  const start = yield* input.take(5, what)
  if (start.readUInt32LE() !== magic) return yield* damaged("zstd")("it has no magic number")
  const descriptor = start[4]!
  const isOneSegment = (descriptor & 0x20) !== 0
  const sizeWidth = descriptor < 0x40 ? Number(isOneSegment) : 1 << (descriptor >> 6)
  if (descriptor & 0x03) return yield* damaged("zstd")("it asks for a dictionary")
  const rest = yield* input.take(Number(!isOneSegment) + sizeWidth, what)
  const window = isOneSegment
    ? rest.reduceRight((sum, byte) => 256 * sum + byte, 0)
    : 2 ** (7 + (rest[0]! >> 3)) * (8 + (rest[0]! & 7))
  if (window > maxWindow)
    return yield* tooCostly(`needs a window of over ${maxWindow} bytes; make it at level 19 or lower`)
  return { bytes: Buffer.concat([start, rest]), checksumSize: descriptor & 0x04 }
})

/** A block at a time, and only the first frame, as Mercurial reads it. */
export const unzstd = <E>(input: Input<E>): Source<E | BadBundle> => {
  const made: Array<Uint8Array> = []
  let push: ((bytes: Uint8Array, isLast: boolean) => void) | undefined
  let [blocks, size, checksumSize, isOver] = [0, 0, 0, false]
  return Effect.gen(function* () {
    if (!push) {
      const header = yield* readFrameHeader(input)
      const { Decompress } = yield* Effect.promise(() => import("fzstd"))
      const decoder = new Decompress((bytes) => void (bytes.length > 0 && (made.push(bytes), (size += bytes.length))))
      push = (bytes, isLast) => decoder.push(bytes, isLast)
      checksumSize = header.checksumSize
      push(header.bytes, false)
    }
    while (made.length === 0 && !isOver) {
      if (++blocks > spareBlocks + size / minAverageBlock) return yield* tooCostly("has too many blocks for its size")
      const header = yield* input.take(3, what)
      const word = header.readUIntLE(0, 3)
      isOver = (word & 1) === 1
      const length = (((word >> 1) & 3) === runBlock ? 1 : word >> 3) + (isOver ? checksumSize : 0)
      const rest = Buffer.concat([header.subarray(1), yield* input.take(length, what)])
      // In two parts: of a block that comes whole, the decoder never lets go.
      const decode = (): void =>
        [Uint8Array.of(header[0]!), rest].forEach((part, at) => push!(part, isOver && at === 1))
      yield* Effect.try({ try: decode, catch: damaged("zstd") })
    }
    return made.shift()
  })
}

/** What lies under the library's one shared compressor, so its version is pinned. */
interface Compressor {
  _zstd: { delete(): void }
  readonly _zstdClass: new () => Compressor["_zstd"]
  _mainModule: { heapView(memory: unknown): Uint8Array; heapToUint8Array(memory: unknown): Uint8Array }
  reset(): void
  setCompressionLevel(level: number): void
  compressChunk(bytes: Uint8Array): Uint8Array
  compressEnd(): Uint8Array
}

/** With a context of its own, so that bundles can be written side by side, and without copying a byte at a time. */
const newCompressor = async (): Promise<Compressor> => {
  const shared = (await (await import("@hpcc-js/wasm-zstd")).Zstd.load()) as unknown as Compressor
  const own: Compressor = Object.create(shared)
  own._zstd = new shared._zstdClass()
  own._mainModule = Object.create(shared._mainModule)
  own._mainModule.heapToUint8Array = (memory) => shared._mainModule.heapView(memory).slice()
  own.reset()
  own.setCompressionLevel(level)
  return own
}

export const zstdCompressing =
  <E>(writing: Writing<E>): Writing<E> =>
  (sink) =>
    Effect.acquireUseRelease(
      Effect.promise(newCompressor),
      (compressor) => {
        const handOn = (make: () => Uint8Array) =>
          Effect.flatMap(Effect.sync(make), (bytes) => (bytes.length > 0 ? sink(bytes) : Effect.void))
        return Effect.andThen(
          writing((bytes) => handOn(() => compressor.compressChunk(bytes))),
          handOn(() => compressor.compressEnd())
        )
      },
      (compressor) => Effect.sync(() => compressor._zstd.delete())
    )
