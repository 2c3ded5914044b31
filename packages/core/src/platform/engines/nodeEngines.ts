import * as crypto from "node:crypto"
import { availableParallelism } from "node:os"
import { promisify } from "node:util"
import * as zlib from "node:zlib"
import { toUint8Array } from "uint8array-extras"
import { noBytes } from "../../kernel/bytes/bytes.js"
import type { Compress, CompressAsync, Decompress, EngineSet } from "../../kernel/chunk/EngineSet.js"
import { WasmEngines } from "../wasm/WasmEngines.js"
import { HashThread, SLOT_SIZE } from "./HashThread.js"
import { loadUnzstd, loadZstd, zstdAsync } from "./zstd.js"
import { inspectZstdFrame } from "./zstdFrame.js"
import { ZSTD_LEVEL } from "./zstdLibrary.js"

let loaded: WasmEngines | null | undefined

const wasm = (): WasmEngines | null => {
  try {
    return loaded === undefined ? (loaded = new WasmEngines()) : loaded
  } catch {
    // As with --jitless, or too little address space.
    return (loaded = null)
  }
}

/** Below this, copying into one buffer for the one-shot call costs less than making a hash object. */
const ONE_SHOT_SIZE = 16 * 1024

const scratch = new Uint8Array(ONE_SHOT_SIZE)

const joined = (prefix: Uint8Array, text: Uint8Array): Uint8Array => {
  scratch.set(prefix)
  scratch.set(text, prefix.length)
  return scratch.subarray(0, prefix.length + text.length)
}

const sha1: EngineSet["sha1"] = (prefix, text) => {
  // The digest is taken as a string, since allocating a `Buffer` costs more than hashing a short text.
  const digest =
    prefix.length + text.length < ONE_SHOT_SIZE
      ? crypto.hash("sha1", joined(prefix, text), "binary")
      : crypto.createHash("sha1").update(prefix).update(text).digest("binary")
  const bytes = new Uint8Array(digest.length)
  for (let i = 0; i < bytes.length; i++) bytes[i] = digest.charCodeAt(i)
  return bytes
}

/** Starting a thread costs about as much as hashing this. */
const BYTES_BEFORE_THREAD = 64 * 2 ** 20

let deferredBytes = 0
let thread: HashThread | undefined

const deferredSha1 = (prefix: Uint8Array, text: Uint8Array): (() => Uint8Array) => {
  if (prefix.length + text.length <= SLOT_SIZE && (deferredBytes += text.length) > BYTES_BEFORE_THREAD) {
    const started = (thread ??= new HashThread((input) => sha1(noBytes, input))).start(prefix, text)
    if (started) return started
  }
  const digest = sha1(prefix, text)
  return () => digest
}

const bounded =
  (expand: (bytes: Uint8Array, options: { chunkSize: number; maxOutputLength: number }) => Buffer): Decompress =>
  (bytes, maxSize, likelySize) => {
    try {
      return toUint8Array(expand(bytes, { chunkSize: likelySize + 64, maxOutputLength: Math.max(1, maxSize) }))
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE") return undefined
      throw error
    }
  }

const roomFor = (bytes: Uint8Array): number => Math.min(bytes.length + 64, 64 * 1024)

const nativeDeflate: Compress = (bytes) => toUint8Array(zlib.deflateSync(bytes, { chunkSize: roomFor(bytes) }))
const nativeInflate = bounded(zlib.inflateSync)

const zstdParams = { [zlib.constants.ZSTD_c_compressionLevel]: ZSTD_LEVEL }

const nativeZstd: Compress = (bytes) =>
  toUint8Array(zlib.zstdCompressSync(bytes, { chunkSize: roomFor(bytes), params: zstdParams }))

/** Each output chunk costs a round trip to the thread pool. */
const ASYNC_CHUNK = 2 ** 20

const deflateAsync: CompressAsync = (bytes) =>
  promisify(zlib.deflate)(bytes, { chunkSize: ASYNC_CHUNK }).then(toUint8Array)

const nativeZstdAsync: CompressAsync = (bytes) =>
  promisify(zlib.zstdCompress)(bytes, { chunkSize: ASYNC_CHUNK, params: zstdParams }).then(toUint8Array)

const nativeUnzstd = bounded((frame, options) => {
  // Node takes a frame that is cut short for a whole one.
  inspectZstdFrame(frame)
  return zlib.zstdDecompressSync(frame, options)
})

/** From Node 22.15. */
const hasNativeZstd = "zstdCompressSync" in zlib

/** Native zstd is faster past 1 KiB. Without it, the library takes 70 ms to load, so longer chunks stay here too. */
const MAX_SHORT_ZSTD = hasNativeZstd ? 1024 : 8192

/** None returns a `Buffer`, whose own methods are slower, and which would make every loop over bytes handle two kinds. */
export const nodeEngines: EngineSet = {
  sha1,
  ...(availableParallelism() > 1 && { deferredSha1 }),
  deflate: (bytes) => wasm()?.deflate(bytes) ?? nativeDeflate(bytes),
  inflate: (bytes, maxSize, likelySize) => wasm()?.inflate(bytes, maxSize) ?? nativeInflate(bytes, maxSize, likelySize),
  shortZstd: (bytes) => (bytes.length <= MAX_SHORT_ZSTD ? wasm()?.zstd(bytes) : undefined),
  shortUnzstd: (frame, maxSize) => (frame.length <= MAX_SHORT_ZSTD / 2 ? wasm()?.unzstd(frame, maxSize) : undefined),
  deflateAsync,
  zstdAsync: hasNativeZstd ? nativeZstdAsync : zstdAsync,
  loadZstd: hasNativeZstd ? () => Promise.resolve(nativeZstd) : loadZstd,
  loadUnzstd: hasNativeZstd ? () => Promise.resolve(nativeUnzstd) : loadUnzstd
}
