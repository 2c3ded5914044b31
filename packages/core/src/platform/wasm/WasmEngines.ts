import { Buffer } from "node:buffer"
import { allocateTransient, retainedCopy } from "../../kernel/bytes/slabs.js"
import { NODE_SIZE } from "../../kernel/format/entries.js"
import { binary } from "./binary.js"

type Area = "INPUT" | "OUTPUT" | "CHAIN" | "FOLDED" | "BASE" | "TEXT" | "DELTA"

/** What `packages/core/wasm` exports. */
interface Exports extends Record<Area | `MAX_${Area}`, { readonly value: number }> {
  readonly memory: WebAssembly.Memory
  readonly sha1: (length: number) => void
  readonly inflate: (length: number, maxSize: number) => number
  readonly deflate: (length: number) => number
  readonly unzstd: (length: number, maxSize: number) => number
  readonly zstd: (length: number) => number
  readonly beginFold: (baseSize: number) => void
  readonly addDelta: (length: number, maxSize: number) => 0 | 1
  readonly endFold: () => number
  readonly diff: (baseSize: number, textSize: number, wholeLines: boolean) => number
}

/** Past these sizes Node's native engines are faster, despite their set-up time. */
const MAX_INFLATED = 512
const MAX_DEFLATED = 4096
const MAX_HASHED = 440
/** The capacity of the match finder. */
const MAX_ZSTD_INPUT = 8192

/**
 * WebAssembly engines for short inputs, long chains and diffs. A method gives `undefined` for input that it does not
 * handle.
 */
export class WasmEngines {
  private readonly exports: Exports
  private readonly input: Uint8Array
  private readonly output: Uint8Array
  private readonly chain: Uint8Array
  private readonly folded: Uint8Array
  private readonly base: Uint8Array
  private readonly text: Uint8Array
  private readonly delta: Uint8Array

  /** Throws where there is no WebAssembly with SIMD. */
  constructor() {
    const instance = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(binary, "base64")))
    const exports = (this.exports = { ...instance.exports } as unknown as Exports)
    const area = (name: Area) =>
      new Uint8Array(exports.memory.buffer, exports[name].value, exports[`MAX_${name}`].value)
    this.input = area("INPUT")
    this.output = area("OUTPUT")
    this.chain = area("CHAIN")
    this.folded = area("FOLDED")
    this.base = area("BASE")
    this.text = area("TEXT")
    this.delta = area("DELTA")
  }

  sha1(prefix: Uint8Array, text: Uint8Array): Uint8Array | undefined {
    if (prefix.length + text.length > MAX_HASHED) return undefined
    this.input.set(prefix)
    this.input.set(text, prefix.length)
    this.exports.sha1(prefix.length + text.length)
    return this.output.slice(0, NODE_SIZE)
  }

  deflate(bytes: Uint8Array): Uint8Array | undefined {
    if (bytes.length > MAX_DEFLATED) return undefined
    this.input.set(bytes)
    return retainedCopy(this.output.subarray(0, this.exports.deflate(bytes.length)))
  }

  inflate(bytes: Uint8Array, maxSize: number): Uint8Array | undefined {
    if (bytes.length > MAX_INFLATED) return undefined
    this.input.set(bytes)
    const size = this.exports.inflate(bytes.length, Math.min(maxSize, this.output.length))
    return size < 0 ? undefined : retainedCopy(this.output.subarray(0, size))
  }

  /** Gives `bytes` themselves if they do not shrink. */
  zstd(bytes: Uint8Array): Uint8Array | undefined {
    if (bytes.length > MAX_ZSTD_INPUT) return undefined
    this.input.set(bytes)
    const size = this.exports.zstd(bytes.length)
    return size < bytes.length ? retainedCopy(this.output.subarray(0, size)) : bytes
  }

  unzstd(frame: Uint8Array, maxSize: number): Uint8Array | undefined {
    if (frame.length > this.input.length) return undefined
    this.input.set(frame)
    const size = this.exports.unzstd(frame.length, Math.min(maxSize, this.output.length))
    return size < 0 ? undefined : retainedCopy(this.output.subarray(0, size))
  }

  applyChain(
    base: Uint8Array,
    count: number,
    deltaAt: (i: number) => Uint8Array,
    maxSize: number
  ): Uint8Array | undefined {
    const { chain, folded, exports } = this
    if (base.length > folded.length) return undefined
    chain.set(base)
    exports.beginFold(base.length)
    for (let i = 0, at = base.length; i < count; i++) {
      const delta = deltaAt(i)
      if (at + delta.length > chain.length) return undefined
      chain.set(delta, at)
      at += delta.length
      if (!exports.addDelta(delta.length, maxSize)) return undefined
    }
    return folded.subarray(0, exports.endFold())
  }

  diff(base: Uint8Array, text: Uint8Array, wholeLines: boolean): Uint8Array | undefined {
    if (base.length > this.base.length || text.length > this.text.length) return undefined
    this.base.set(base)
    this.text.set(text)
    const size = this.exports.diff(base.length, text.length, wholeLines)
    if (size < 0) return undefined
    const delta = allocateTransient(size)
    delta.set(this.delta.subarray(0, size))
    return delta
  }
}
