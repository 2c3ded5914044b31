import { type Chunk, chunkHeaders, ChunkMode, type Compression, RAW_HEADER } from "./chunk.js"

/** Shorter input never shrinks. */
export const MIN_COMPRESSIBLE = { zlib: 44, zstd: 50, none: Infinity } as const

/**
 * Makes a chunk of the shorter of `compressed` and `bytes`. Gives `undefined` if that is `bytes` and they need
 * `RAW_HEADER` before them. `docketEngine` is set in the formats that have a mode field.
 */
export const chunkOf = (
  bytes: Uint8Array,
  compressed: Uint8Array,
  compression: Compression,
  docketEngine: Compression | undefined
): Chunk | undefined => {
  if (compressed.length < bytes.length)
    return { bytes: compressed, mode: compression === docketEngine ? ChunkMode.docketEngine : ChunkMode.header }
  if (docketEngine !== undefined) return { bytes, mode: ChunkMode.raw }
  return bytes.length === 0 || bytes[0] === chunkHeaders.none ? { bytes, mode: ChunkMode.header } : undefined
}

/** Allocates a chunk that starts with `RAW_HEADER` and has room for `length` bytes. */
export const rawChunk = (length: number): Chunk => {
  const bytes = new Uint8Array(length + 1)
  bytes[0] = RAW_HEADER
  return { bytes, mode: ChunkMode.header }
}
