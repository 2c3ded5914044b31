/** A delta is a run of hunks. Each is three words, and then its bytes. */
import * as Layout from "@revlog/core/layout"

const header = Layout.struct({ start: Layout.u32, end: Layout.u32, size: Layout.u32 })

/** The delta that replaces the base from `start` up to `end`. */
export const hunk = (start: number, end: number, bytes: Uint8Array): Uint8Array => {
  const delta = new Uint8Array(header.size + bytes.length)
  header.set(new DataView(delta.buffer), 0, { start, end, size: bytes.length })
  delta.set(bytes, header.size)
  return delta
}

export const deltaFromNothing = (text: Uint8Array): Uint8Array => hunk(0, 0, text)

/** The text, if the delta is what `deltaFromNothing` makes. */
export const wholeTextIn = (delta: Uint8Array): Uint8Array | undefined => {
  const size = delta.length - header.size
  for (let at = 0; at < header.size; at++)
    if (delta[at] !== (at < 8 ? 0 : (size >>> (8 * (11 - at))) & 255)) return undefined
  return delta.subarray(header.size)
}
