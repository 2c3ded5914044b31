import memoize from "p-memoize"
import type { Compress, Decompress } from "../../kernel/chunk/EngineSet.js"
import { Suspend } from "../../kernel/read/Suspend.js"
import { collect, measure } from "./collect.js"
import { inspectZstdFrame, withSmallWindow } from "./zstdFrame.js"

/** Mercurial's default. */
export const ZSTD_LEVEL = 3

/** WebAssembly memory never shrinks, so large frames go to the JavaScript decoder. */
const MAX_WASM_OUTPUT = 32 * 2 ** 20

/** The JavaScript decoder misreads a match that reaches back further, as those of levels 21 and 22 can. */
const MAX_PORTABLE_REACH = 32 * 2 ** 20
/** The WebAssembly heap ends at 2 GiB, and must hold both the input and the output. */
export const MAX_WASM_INPUT = 512 * 2 ** 20

/**
 * The JavaScript decoder copies its whole window for each block. A window of this size is harmless, and larger than
 * Mercurial's.
 */
const MODEST_WINDOW = 4 * 2 ** 20

const NO_DICTIONARY = new Uint8Array()

const loadWasm = memoize(async () => {
  const module = await import("@bokuweb/zstd-wasm")
  // Under Node it is CommonJS, whose exports a bundler may put under `default`.
  const zstd = "default" in module ? (module.default as typeof module) : module
  let [context, probes] = [0, 0]
  const compress: Compress = (bytes) =>
    zstd.compressUsingDict((context ||= zstd.createCCtx()), bytes, NO_DICTIONARY, ZSTD_LEVEL)
  /**
   * The library has one state for the whole process. It throws before its `init`, and gives wrong bytes after a second
   * one, which other code may call. So each use starts with a short input, whose frame must end with it.
   */
  const isWorking = (): boolean => {
    const probe = new Uint8Array(Float64Array.of(++probes).buffer)
    try {
      const frame = compress(probe)
      return frame[0] === 0x28 && probe.every((byte, at) => byte === frame.at(at - probe.length))
    } catch {
      return false
    }
  }
  if (!isWorking()) await zstd.init()
  return { zstd, compress, isWorking }
})

export const loadWasmZstd: () => Promise<Compress> = memoize(async () => {
  const { compress, isWorking } = await loadWasm()
  // Output no shorter than the input makes the caller store the bytes as they are.
  return (bytes) => (bytes.length > MAX_WASM_INPUT || !isWorking() ? bytes : compress(bytes))
})

/** zstd's code for an output that does not fit. */
const NO_ROOM = "-70"
let loadedWasmDecoder: Decompress | undefined

const loadWasmDecoder = memoize(async () => {
  const { zstd } = await loadWasm()
  let context = 0
  return (loadedWasmDecoder = (frame, maxSize) => {
    const { contentSize, capacity } = inspectZstdFrame(frame)
    if ((contentSize ?? 0) > maxSize) return undefined
    try {
      return zstd.decompressUsingDict((context ||= zstd.createDCtx()), frame, NO_DICTIONARY, {
        defaultHeapSize: contentSize ?? Math.min(capacity, maxSize)
      })
    } catch (error) {
      if (contentSize === undefined && (error as Error).message.endsWith(NO_ROOM)) return undefined
      throw error
    }
  })
})

export const loadPortableUnzstd: () => Promise<Decompress> = memoize(async () => {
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
    if (Math.min(size, windowSize) > MAX_PORTABLE_REACH) {
      if (loadedWasmDecoder) return loadedWasmDecoder(frame, size, size)
      throw new Suspend({ _tag: "Engine", engine: "zstd", load: async () => void (await loadWasmDecoder()) })
    }
    const output = new Uint8Array(size)
    if (size > 0) fzstd.decompress(frame, output)
    return output
  }
})

export const loadWasmUnzstd: () => Promise<Decompress> = memoize(async () => {
  const [wasm, portable, { isWorking }] = await Promise.all([loadWasmDecoder(), loadPortableUnzstd(), loadWasm()])
  return (frame, maxSize, likelySize) => {
    const { contentSize, capacity } = inspectZstdFrame(frame)
    return ((contentSize ?? capacity) > MAX_WASM_OUTPUT || !isWorking() ? portable : wasm)(frame, maxSize, likelySize)
  }
})
