/** Copies long bytes in steps, since touching fresh memory can take milliseconds for each megabyte. */
import type { ByteBuffer } from "../bytes/ByteBuffer.js"
import { COPIED_AT_ONCE } from "../bytes/bytes.js"
import type { Steps } from "../Steps.js"

export function* copyInSteps(from: Uint8Array, to: Uint8Array, start = 0): Steps<void> {
  for (let at = 0; at < from.length; at += COPIED_AT_ONCE) {
    to.set(from.subarray(at, at + COPIED_AT_ONCE), start + at)
    yield
  }
}

/** Makes room for `count` more bytes, and touches it. Others may append in its pauses. */
export function* reserveInSteps(buffer: ByteBuffer, count: number): Steps<void> {
  buffer.reserve(count)
  for (let at = 0; at < count; at += COPIED_AT_ONCE) {
    buffer.bytes.fill(0, buffer.length + at, buffer.length + Math.min(at + COPIED_AT_ONCE, count))
    yield
  }
}
