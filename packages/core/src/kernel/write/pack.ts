import { type Chunk, chunkOf, type Compression, MIN_COMPRESSIBLE, rawChunk } from "../chunk/chunk.js"
import type { Compressor } from "../chunk/EngineSet.js"
import { isIncompressible } from "../chunk/isIncompressible.js"
import { compressorOf } from "../read/engines.js"
import { inSteps, LONG_INPUT } from "../read/longWork.js"
import type { TextReader } from "../read/TextReader.js"
import { runSteps, type Steps } from "../Steps.js"
import type { View } from "../view/View.js"
import { copyInSteps } from "./copying.js"

/** A shorter input is too small a sample for `isIncompressible`. */
const MIN_SAMPLED_SIZE = 2 ** 17

function* compressLong(bytes: Uint8Array, isSampled: boolean, compressor: Compressor): Steps<Uint8Array> {
  if (isSampled && (yield* isIncompressible(bytes))) return bytes
  if (!compressor.async) return compressor.sync(bytes)
  let compressed = bytes
  yield compressor.async(bytes).then((result) => (compressed = result))
  // A second pause, since the first after a reply from another thread ends before any timer has fired.
  yield
  return compressed
}

function* packLong(
  { view }: TextReader,
  bytes: Uint8Array,
  compression: Compression,
  compressor: Compressor | undefined
): Steps<Chunk> {
  // zstd detects incompressible input by itself.
  const compressed = compressor ? yield* compressLong(bytes, compression === "zlib", compressor) : bytes
  const chunk = chunkOf(bytes, compressed, compression, view.container.docket?.engine)
  if (chunk) return chunk
  const raw = rawChunk(bytes.length)
  yield* copyInSteps(bytes, raw.bytes, 1)
  return raw
}

const compressShort = ({ settings }: View, bytes: Uint8Array, compression: Compression): Uint8Array => {
  if (bytes.length < MIN_COMPRESSIBLE[compression]) return bytes
  if (compression === "zlib" && bytes.length >= MIN_SAMPLED_SIZE && runSteps(isIncompressible(bytes))) return bytes
  const short = compression === "zstd" && settings.engines.shortZstd?.(bytes)
  return short || compressorOf(settings.engines, compression).sync(bytes)
}

/** Makes a chunk for the reader's revlog, compressed if that is shorter. The chunk may be `bytes` themselves. */
export const pack = (reader: TextReader, bytes: Uint8Array, compression = reader.view.settings.compression): Chunk => {
  const { view } = reader
  if (bytes.length >= LONG_INPUT) {
    const compressor = compression === "none" ? undefined : compressorOf(view.settings.engines, compression)
    return inSteps(reader, bytes, () => packLong(reader, bytes, compression, compressor))
  }
  const chunk = chunkOf(bytes, compressShort(view, bytes, compression), compression, view.container.docket?.engine)
  if (chunk) return chunk
  const raw = rawChunk(bytes.length)
  raw.bytes.set(bytes, 1)
  return raw
}
