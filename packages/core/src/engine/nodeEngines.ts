import * as crypto from "node:crypto"
import * as zlib from "node:zlib"
import type { Compress, Decompress, EngineSet } from "./EngineSet.js"
import { loadWasmUnzstd, loadWasmZstd, ZSTD_LEVEL } from "./zstd.js"
import { inspectZstdFrame } from "./zstdFrame.js"

/** Below this, copying into one buffer for the one-shot call costs less than making a hash object. */
const ONE_SHOT_SIZE = 16 * 1024

let scratch = new Uint8Array(ONE_SHOT_SIZE)

const joined = (prefix: Uint8Array, text: Uint8Array): Uint8Array<ArrayBuffer> => {
  const length = prefix.length + text.length
  if (length > scratch.length) scratch = new Uint8Array(length + (length >>> 2))
  scratch.set(prefix)
  scratch.set(text, prefix.length)
  return scratch.subarray(0, length)
}

const sha1 = (prefix: Uint8Array, text: Uint8Array): Uint8Array => {
  // As a string: a Buffer for the digest would cost more than hashing a short text.
  const digest =
    text.length < ONE_SHOT_SIZE
      ? crypto.hash("sha1", joined(prefix, text), "binary")
      : crypto.createHash("sha1").update(prefix).update(text).digest("binary")
  const bytes = new Uint8Array(digest.length)
  for (let i = 0; i < bytes.length; i++) bytes[i] = digest.charCodeAt(i)
  return bytes
}

/** A Buffer's own methods are slower, and would make every loop over bytes handle two kinds. */
const plain = (buffer: Buffer): Uint8Array => new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length)

const bounded =
  (expand: (bytes: Uint8Array, options: { chunkSize: number; maxOutputLength: number }) => Buffer): Decompress =>
  (bytes, maxSize, likelySize) => {
    try {
      return plain(expand(bytes, { chunkSize: likelySize + 64, maxOutputLength: Math.max(1, maxSize) }))
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE") return undefined
      throw error
    }
  }

const roomFor = (bytes: Uint8Array): number => Math.min(bytes.length + 64, 64 * 1024)

const nativeZstd: Compress = (bytes) =>
  plain(
    zlib.zstdCompressSync(bytes, {
      chunkSize: roomFor(bytes),
      params: { [zlib.constants.ZSTD_c_compressionLevel]: ZSTD_LEVEL }
    })
  )

const nativeUnzstd = bounded((frame, options) => {
  // Node takes a frame that is cut short for a whole one.
  inspectZstdFrame(frame)
  return zlib.zstdDecompressSync(frame, options)
})

/** From Node 22.15. */
const hasNativeZstd = "zstdCompressSync" in zlib

export const nodeEngines: EngineSet = {
  sha1,
  backgroundSha1: async (prefix, text) => new Uint8Array(await crypto.subtle.digest("SHA-1", joined(prefix, text))),
  deflate: (bytes) => plain(zlib.deflateSync(bytes, { chunkSize: roomFor(bytes) })),
  inflate: bounded(zlib.inflateSync),
  loadZstd: hasNativeZstd ? () => Promise.resolve(nativeZstd) : loadWasmZstd,
  loadUnzstd: hasNativeZstd ? () => Promise.resolve(nativeUnzstd) : loadWasmUnzstd
}
