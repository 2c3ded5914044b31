/** zstd where Node has none: fzstd reads, and a WebAssembly build writes. */
import { concatUint8Arrays } from "uint8array-extras"
import { Malformed } from "../../kernel/bytes/Malformed.js"
import type { Compress, CompressAsync, Decompress } from "../../kernel/chunk/EngineSet.js"
import { Suspend } from "../../kernel/read/Suspend.js"
import { collect, measure } from "./collect.js"
import { inspectZstdFrame, withContentSize, withSmallWindow } from "./zstdFrame.js"
import { closeZstd, openZstd, ZSTD_LEVEL, type ZstdCodec } from "./zstdLibrary.js"

/** fzstd misreads a match that reaches back further, as those of levels 21 and 22 can. */
const MAX_PORTABLE_REACH = 32 * 2 ** 20
/** fzstd copies its whole window for each block. A window of this size is harmless, and larger than Mercurial's. */
const MODEST_WINDOW = 4 * 2 ** 20
/** The WebAssembly heap ends at 2 GiB, and must hold both the input and the output. */
const MAX_WASM_INPUT = 512 * 2 ** 20
const COMPRESSED_AT_ONCE = 2 ** 20

/** For calls that never pause. */
let sharedCodec: ZstdCodec | undefined

export const loadZstd = async (): Promise<Compress> => {
  const codec = (sharedCodec ??= await openZstd())
  // Output no shorter than the input makes the caller store the bytes as they are.
  return (bytes) => (bytes.length > MAX_WASM_INPUT ? bytes : codec.compress(bytes, ZSTD_LEVEL))
}

export const zstdAsync: CompressAsync = async (bytes) => {
  const [codec, parts] = [await openZstd(), new Array<Uint8Array>()]
  try {
    for (let at = 0; at < bytes.length; at += COMPRESSED_AT_ONCE) {
      if (at > 0) await new Promise((resume) => setTimeout(resume))
      parts.push(codec.compressChunk(bytes.subarray(at, at + COMPRESSED_AT_ONCE)))
    }
    const [start, ...rest] = [...parts, codec.compressEnd()].filter(({ length }) => length > 0)
    return concatUint8Arrays([...withContentSize(start!, bytes.length), ...rest])
  } finally {
    closeZstd(codec)
  }
}

const expandFarMatches = (frame: Uint8Array, size: number): Uint8Array => {
  if (!sharedCodec) throw new Suspend({ _tag: "Engine", engine: "zstd", load: async () => void (await loadZstd()) })
  sharedCodec.reset()
  const output = sharedCodec.decompressChunk(frame, size)
  if (output.length !== size) throw new Malformed("a block does not expand")
  return output
}

export const loadUnzstd = async (): Promise<Decompress> => {
  const fzstd = await import("fzstd")
  return (frame, maxSize) => {
    const inspected = inspectZstdFrame(frame)
    const { contentSize, windowSize, capacity, blocks } = inspected
    if ((contentSize ?? 0) > maxSize) return undefined
    const isModest = windowSize <= MODEST_WINDOW && blocks * windowSize <= 4 * MODEST_WINDOW + 1024 * frame.length
    if (contentSize === undefined && isModest) {
      return collect(maxSize, (emit) => new fzstd.Decompress(emit).push(frame, true))
    }
    // Decoding into a buffer needs no window, but runs through every block even if the buffer is too small.
    const size =
      contentSize !== undefined && capacity <= 4 * contentSize + MODEST_WINDOW
        ? contentSize
        : measure(maxSize, (emit) => new fzstd.Decompress(emit).push(withSmallWindow(frame, inspected), true))
    if (size === undefined) return undefined
    if (Math.min(size, windowSize) > MAX_PORTABLE_REACH) return expandFarMatches(frame, size)
    if (size !== (contentSize ?? size)) throw new Malformed("the frame does not have the size that it states")
    if (size === 0) return new Uint8Array()
    // fzstd must allocate the output, since it turns a buffer that it is given into a string to compare it with a number.
    return fzstd.decompress(contentSize === undefined ? concatUint8Arrays(withContentSize(frame, size)) : frame)
  }
}
