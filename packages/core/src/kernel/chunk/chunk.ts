import { hexNumber } from "../bytes/bytes.js"
import { Malformed } from "../bytes/Malformed.js"

/** How chunks are compressed. */
export type Compression = "zlib" | "zstd" | "none"

/** How to tell a chunk's compression. Formats without a mode field always go by the header. */
export const ChunkMode = { raw: 0, docketEngine: 1, header: 2 } as const

/** A text, delta or sidedata as it is stored. */
export interface Chunk {
  readonly bytes: Uint8Array
  readonly mode: number
}

/** The first byte of a chunk. Those of zlib and zstd are also the first of their own streams. */
export const chunkHeaders = { zlib: 0x78, zstd: 0x28, none: 0x00 } as const satisfies Record<Compression, number>

/** Precedes uncompressed bytes that do not start with a zero of their own. */
export const RAW_HEADER = 0x75

export const compressionOfHeader = (header: number): Compression | undefined =>
  header === chunkHeaders.zlib ? "zlib" : header === chunkHeaders.zstd ? "zstd" : header === 0 ? "none" : undefined

/** A chunk's compression, and the bytes that it applies to. */
export const openChunk = (
  { bytes, mode }: Chunk,
  docketEngine: Compression | undefined
): { readonly compression: Compression; readonly payload: Uint8Array } => {
  if (bytes.length === 0 || mode === ChunkMode.raw) return { compression: "none", payload: bytes }
  if (mode === ChunkMode.docketEngine) return { compression: docketEngine ?? "none", payload: bytes }
  if (mode !== ChunkMode.header) throw new Malformed(`its compression mode ${mode} is unknown`)
  if (bytes[0] === RAW_HEADER) return { compression: "none", payload: bytes.subarray(1) }
  const compression = compressionOfHeader(bytes[0]!)
  if (!compression) throw new Malformed(`its chunk starts with the unknown header ${hexNumber(bytes[0]!, 2)}`)
  return { compression, payload: bytes }
}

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
