import { Buffer } from "node:buffer"
import { binary } from "./binary.js"

/** What `packages/core/wasm` exports. */
interface Exports extends Record<"INPUT" | "MAX_INPUT" | "OUTPUT" | "MAX_OUTPUT", { readonly value: number }> {
  readonly memory: WebAssembly.Memory
  readonly inflate: (length: number, maxSize: number) => number
  readonly deflate: (length: number) => number
  readonly unzstd: (length: number, maxSize: number) => number
  readonly zstd: (length: number) => number
}

/** Past these sizes Node's native engines are faster, despite their set-up time. */
const MAX_INFLATED = 512
const MAX_DEFLATED = 4096
/** The capacity of the match finder. */
const MAX_ZSTD_INPUT = 8192

/** WebAssembly engines for short inputs. A method gives `undefined` for input that it does not handle. */
export class WasmEngines {
  private readonly exports: Exports
  private readonly input: Uint8Array
  private readonly output: Uint8Array

  /** Throws where there is no WebAssembly with SIMD. */
  constructor() {
    const instance = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(binary, "base64")))
    const exports = (this.exports = { ...instance.exports } as unknown as Exports)
    this.input = new Uint8Array(exports.memory.buffer, exports.INPUT.value, exports.MAX_INPUT.value)
    this.output = new Uint8Array(exports.memory.buffer, exports.OUTPUT.value, exports.MAX_OUTPUT.value)
  }

  deflate(bytes: Uint8Array): Uint8Array | undefined {
    if (bytes.length > MAX_DEFLATED) return undefined
    this.input.set(bytes)
    return this.output.slice(0, this.exports.deflate(bytes.length))
  }

  inflate(bytes: Uint8Array, maxSize: number): Uint8Array | undefined {
    if (bytes.length > MAX_INFLATED) return undefined
    this.input.set(bytes)
    const size = this.exports.inflate(bytes.length, Math.min(maxSize, this.output.length))
    return size < 0 ? undefined : this.output.slice(0, size)
  }

  /** Gives `bytes` themselves if they do not shrink. */
  zstd(bytes: Uint8Array): Uint8Array | undefined {
    if (bytes.length > MAX_ZSTD_INPUT) return undefined
    this.input.set(bytes)
    const size = this.exports.zstd(bytes.length)
    return size < bytes.length ? this.output.slice(0, size) : bytes
  }

  unzstd(frame: Uint8Array, maxSize: number): Uint8Array | undefined {
    if (frame.length > this.input.length) return undefined
    this.input.set(frame)
    const size = this.exports.unzstd(frame.length, Math.min(maxSize, this.output.length))
    return size < 0 ? undefined : this.output.slice(0, size)
  }
}
