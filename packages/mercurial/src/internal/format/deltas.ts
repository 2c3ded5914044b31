/** A delta is a run of hunks. Each is three words, and then its bytes. */
import { createView } from "@noble/hashes/utils.js"
import * as Layout from "@revlog/core/layout"

const header = Layout.struct({ start: Layout.u32, end: Layout.u32, size: Layout.u32 })

/** The delta that replaces the base from `start` up to `end`. */
export const hunk = (start: number, end: number, bytes: Uint8Array): Uint8Array => {
  const delta = new Uint8Array(header.size + bytes.length)
  header.set(createView(delta), 0, { start, end, size: bytes.length })
  delta.set(bytes, header.size)
  return delta
}

export const deltaFromNothing = (text: Uint8Array): Uint8Array => hunk(0, 0, text)

/** The text, if the delta is what `deltaFromNothing` makes. */
export const wholeTextIn = (delta: Uint8Array): Uint8Array | undefined => {
  if (delta.length < header.size) return undefined
  const { start, end, size } = header.get(createView(delta), 0)
  return start === 0 && end === 0 && size === delta.length - header.size ? delta.subarray(header.size) : undefined
}
