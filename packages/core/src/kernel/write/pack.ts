import { type Chunk, chunkOf, MIN_COMPRESSIBLE } from "../chunk/chunk.js"
import type { Compressor } from "../chunk/EngineSet.js"
import { isNoise } from "../chunk/isNoise.js"
import { compressorOf } from "../read/engines.js"
import { inSteps, LONG_INPUT } from "../read/longWork.js"
import type { TextReader } from "../read/TextReader.js"
import { atOnce, type Steps } from "../Steps.js"

/** In fewer bytes, chance hides too much of what would tell. */
const MIN_NOISE = 2 ** 17

function* compressLong(bytes: Uint8Array, mayBeNoise: boolean, compressor: Compressor): Steps<Uint8Array> {
  if (mayBeNoise && (yield* isNoise(bytes))) return bytes
  if (!compressor.aside) return compressor.atOnce(bytes)
  let compressed = bytes
  yield compressor.aside(bytes).then((result) => (compressed = result))
  // After an answer from another thread, the first pause ends before any timer has had its turn.
  yield
  return compressed
}

/** A chunk for the reader's revlog, compressed if that makes it shorter. It may be `bytes` themselves. */
export const pack = (reader: TextReader, bytes: Uint8Array, compression = reader.view.settings.compression): Chunk => {
  const { settings, container } = reader.view
  const finish = (compressed: Uint8Array): Chunk => chunkOf(bytes, compressed, compression, container.docket?.engine)
  if (bytes.length < MIN_COMPRESSIBLE[compression]) return finish(bytes)
  const short = compression === "zstd" && settings.engines.shortZstd?.(bytes)
  if (short) return finish(short)
  const compressor = compressorOf(settings.engines, compression)
  // zstd notices by itself.
  const mayBeNoise = compression === "zlib" && bytes.length >= MIN_NOISE
  if (bytes.length < LONG_INPUT) return finish(mayBeNoise && atOnce(isNoise(bytes)) ? bytes : compressor.atOnce(bytes))
  return inSteps(reader, bytes, function* () {
    const chunk = finish(yield* compressLong(bytes, mayBeNoise, compressor))
    yield
    return chunk
  })
}
