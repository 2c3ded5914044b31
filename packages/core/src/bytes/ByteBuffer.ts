import { noBytes, viewOf } from "./bytes.js"

/** Bytes that grow at the end in amortised constant time. `bytes` and `view` are replaced as it grows. */
export class ByteBuffer {
  bytes: Uint8Array
  view: DataView
  length: number

  /** Takes `initial` over without copying it. */
  constructor(initial: Uint8Array = noBytes) {
    this.bytes = initial
    this.view = viewOf(initial)
    this.length = initial.length
  }

  /** Adds `count` bytes of no particular value, and returns where they start. */
  extend(count: number): number {
    const start = this.length
    if (start + count > this.bytes.length) {
      const grown = new Uint8Array(Math.max(start + count, Math.floor(start * 1.5), 64))
      grown.set(this.bytes.subarray(0, start))
      this.bytes = grown
      this.view = viewOf(grown)
    }
    this.length += count
    return start
  }

  append(bytes: Uint8Array): void {
    if (bytes.length === 0) return
    const start = this.extend(bytes.length)
    this.bytes.set(bytes, start)
  }

  /** A view, valid until the buffer is cut. */
  subarray(start = 0, end = this.length): Uint8Array {
    return this.bytes.subarray(start, end)
  }
}
