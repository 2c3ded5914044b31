import { noBytes } from "../bytes/bytes.js"
import { collect } from "./collect.js"
import type { Compress, Decompress } from "./EngineSet.js"
import { inspectZstdFrame } from "./zstdFrame.js"

/** Mercurial's default. */
export const ZSTD_LEVEL = 3

/** WebAssembly memory never shrinks, so large frames go to the JavaScript decoder. */
const MAX_WASM_OUTPUT = 32 * 2 ** 20

/** The WebAssembly heap ends at 2 GiB, and must hold both the input and the output. */
const MAX_WASM_INPUT = 512 * 2 ** 20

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
    const { contentSize } = inspectZstdFrame(frame)
    if (contentSize !== undefined) return contentSize > maxSize ? undefined : fzstd.decompress(frame)
    return collect(maxSize, (emit) => new fzstd.Decompress(emit).push(frame, true))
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
