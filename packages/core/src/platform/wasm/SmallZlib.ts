import { Buffer } from "node:buffer"
import { slabsOf } from "../../kernel/bytes/transient.js"
import { binary } from "./binary.js"

/** What `packages/core/wasm` exports. */
interface Exports extends Record<"INPUT" | "OUTPUT" | "MAX_OUTPUT" | "MAX_INPUT", { readonly value: number }> {
  readonly memory: WebAssembly.Memory
  readonly inflate: (length: number, maxSize: number) => number
  readonly deflate: (length: number) => number
}

/** Past this, zlib's own speed makes up for the time that it takes to set up. */
const MAX_INFLATED = 2 ** 9

/** Small, since a delta in a cache keeps all of its slab alive. */
const roomFor = slabsOf(2 ** 13)

/** zlib for short chunks, in WebAssembly. Node sets its own up afresh for each, which takes longer than the work. */
export class SmallZlib {
  private readonly exports: Exports
  private readonly input: Uint8Array
  private readonly output: Uint8Array

  /** Throws where there is no WebAssembly with SIMD. */
  constructor() {
    const instance = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(binary, "base64")))
    const { memory, INPUT, OUTPUT, MAX_OUTPUT, MAX_INPUT } = (this.exports = instance.exports as unknown as Exports)
    this.input = new Uint8Array(memory.buffer, INPUT.value, MAX_INPUT.value)
    this.output = new Uint8Array(memory.buffer, OUTPUT.value, MAX_OUTPUT.value)
  }

  /** `undefined` if it is too long. */
  deflate(bytes: Uint8Array): Uint8Array | undefined {
    if (bytes.length > this.input.length) return undefined
    this.input.set(bytes)
    return this.take(this.exports.deflate(bytes.length))
  }

  /** `undefined` if it is too long, or at all unusual. */
  inflate(bytes: Uint8Array, maxSize: number): Uint8Array | undefined {
    if (bytes.length > MAX_INFLATED) return undefined
    this.input.set(bytes)
    const size = this.exports.inflate(bytes.length, Math.min(maxSize, this.output.length))
    return size < 0 ? undefined : this.take(size)
  }

  private take(size: number): Uint8Array {
    const bytes = roomFor(size)
    bytes.set(this.output.subarray(0, size))
    return bytes
  }
}
