import { noBytes } from "../../kernel/bytes/bytes.js"
import { collect, measure } from "./collect.js"
import type { Compress, Decompress } from "../../kernel/chunk/EngineSet.js"
import { inspectZstdFrame, withSmallWindow } from "./zstdFrame.js"

/** Mercurial's default. */
export const ZSTD_LEVEL = 3

/** WebAssembly memory never shrinks, so large frames go to the JavaScript decoder. */
const MAX_WASM_OUTPUT = 32 * 2 ** 20

/** The WebAssembly heap ends at 2 GiB, and must hold both the input and the output. */
export const MAX_WASM_INPUT = 512 * 2 ** 20

/** The JavaScript decoder moves all of its window for each block. This much is harmless, and more than Mercurial's. */
const MODEST_WINDOW = 4 * 2 ** 20

const once = <A>(load: () => Promise<A>): (() => Promise<A>) => {
  let loading: Promise<A> | undefined
  return () =>
    (loading ??= load().catch((error: unknown) => {
      loading = undefined
      throw error
    }))
}

const loadWasm = once(async () => {
  const module = await import("@bokuweb/zstd-wasm")
  // Under Node it is CommonJS, whose exports a bundler may put under `default`.
  const zstd = "default" in module ? (module.default as typeof module) : module
  await zstd.init()
  return zstd
})

export const loadWasmZstd: () => Promise<Compress> = once(async () => {
  const zstd = await loadWasm()
  const context = zstd.createCCtx()
  // Output no shorter than the input makes the caller store the bytes as they are.
  return (bytes) =>
    bytes.length > MAX_WASM_INPUT ? bytes : zstd.compressUsingDict(context, bytes, noBytes, ZSTD_LEVEL)
})

export const loadPortableUnzstd: () => Promise<Decompress> = once(async () => {
  const fzstd = await import("fzstd")
  return (frame, maxSize) => {
    const inspected = inspectZstdFrame(frame)
    const { contentSize, windowSize, capacity, blocks } = inspected
    if ((contentSize ?? 0) > maxSize) return undefined
    const isModest = windowSize <= MODEST_WINDOW && blocks * windowSize <= 4 * MODEST_WINDOW + 1024 * frame.length
    if (contentSize === undefined && isModest) {
      return collect(maxSize, (emit) => new fzstd.Decompress(emit).push(frame, true))
    }
    // Into a buffer it needs no window, but goes through every block whether or not there is room for it.
    const size =
      contentSize !== undefined && capacity <= 4 * contentSize + MODEST_WINDOW
        ? contentSize
        : measure(maxSize, (emit) => new fzstd.Decompress(emit).push(withSmallWindow(frame, inspected), true))
    if (size === undefined) return undefined
    const output = new Uint8Array(size)
    if (size > 0) fzstd.decompress(frame, output)
    return output
  }
})

export const loadWasmUnzstd: () => Promise<Decompress> = once(async () => {
  const [zstd, portable] = await Promise.all([loadWasm(), loadPortableUnzstd()])
  const context = zstd.createDCtx()
  return (frame, maxSize, likelySize) => {
    const { contentSize, capacity } = inspectZstdFrame(frame)
    const room = contentSize ?? capacity
    if (room > MAX_WASM_OUTPUT || (contentSize ?? 0) > maxSize) return portable(frame, maxSize, likelySize)
    const output = zstd.decompressUsingDict(context, frame, noBytes, { defaultHeapSize: room })
    return output.length > maxSize ? undefined : output
  }
})
