import { createView } from "@noble/hashes/utils.js"
import { noBytes } from "./bytes.js"

const MIN_CAPACITY = 512
const noView = createView(noBytes)

/** Bytes that grow at the end in amortised constant time. `bytes` and `view` are replaced as it grows. */
export class ByteBuffer {
  bytes: Uint8Array
  view: DataView
  length: number

  /** Takes ownership of `initial`, without copying it. */
  constructor(initial: Uint8Array = noBytes) {
    this.bytes = initial
    this.view = initial === noBytes ? noView : createView(initial)
    this.length = initial.length
  }

  /** Makes room for `count` more bytes. */
  reserve(count: number): void {
    const { length } = this
    if (length + count <= this.bytes.length) return
    const grown = new Uint8Array(Math.max(length + count, Math.floor(length * 1.5), MIN_CAPACITY))
    if (length > 0) grown.set(this.bytes.subarray(0, length))
    this.bytes = grown
    this.view = createView(grown)
  }

  /** Adds `count` uninitialised bytes, and returns their offset. */
  extend(count: number): number {
    const start = this.length
    this.reserve(count)
    this.length += count
    return start
  }

  append(bytes: Uint8Array): void {
    if (bytes.length === 0) return
    const start = this.extend(bytes.length)
    this.bytes.set(bytes, start)
  }

  /** Returns a view, which is valid until the buffer is truncated. */
  subarray(start = 0, end = this.length): Uint8Array {
    return this.bytes.subarray(start, end)
  }
}
