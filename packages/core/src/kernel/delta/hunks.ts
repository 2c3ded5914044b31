import type { ByteRange } from "../bytes/ByteRange.js"
import { copyBytes, type ViewedBytes, viewOf } from "../bytes/bytes.js"
import { Malformed } from "../bytes/Malformed.js"
import { transient } from "../bytes/transient.js"
import { i32, struct } from "../layout/fields.js"
import type { Region } from "./TextPair.js"

/** A delta is a run of these, each followed by the `length` bytes that replace `start` to `end` of the base. */
export const hunkHeader = struct({ start: i32, end: i32, length: i32 })

const { start: hunkStart, end: hunkEnd, length: hunkLength } = hunkHeader.fields

/** A hunk for each region, which replaces its part of the base with its part of `text`. */
export const encodeDelta = (text: Uint8Array, changes: ReadonlyArray<Region>): Uint8Array => {
  const delta = transient(changes.reduce((size, { b, bEnd }) => size + hunkHeader.size + bEnd - b, 0))
  const view = viewOf(delta)
  let at = 0
  for (const { a, aEnd, b, bEnd } of changes) {
    hunkStart.set(view, at, a)
    hunkEnd.set(view, at, aEnd)
    hunkLength.set(view, at, bEnd - b)
    copyBytes(text, b, bEnd - b, delta, at + hunkHeader.size)
    at += hunkHeader.size + bEnd - b
  }
  return delta
}

/** Checks each hunk and visits it. Its bytes are the `length` from `at` in the delta. */
export const forEachHunk = (
  { bytes, view }: ViewedBytes,
  baseSize: number,
  visit: (start: number, end: number, at: number, length: number) => void
): void => {
  for (let at = 0, consumed = 0; at < bytes.length;) {
    if (at + hunkHeader.size > bytes.length) throw new Malformed("its delta ends inside a hunk's header")
    const start = hunkStart.get(view, at)
    const end = hunkEnd.get(view, at)
    const length = hunkLength.get(view, at)
    at += hunkHeader.size
    if (start < consumed || end < start) throw new Malformed(`its delta has a hunk out of order, ${start} to ${end}`)
    if (end > baseSize) throw new Malformed(`its delta reaches byte ${end} of a base of ${baseSize}`)
    if (length < 0 || at + length > bytes.length) throw new Malformed("its delta ends inside a hunk")
    visit(start, end, at, length)
    consumed = end
    at += length
  }
}

/** Whether a delta has more than `count` hunks. */
export const hasHunksOver = (delta: ViewedBytes, count: number): boolean => {
  if (delta.bytes.length <= hunkHeader.size * count) return false
  let hunks = 0
  forEachHunk(delta, Infinity, () => hunks++)
  return hunks > count
}

/** Far more than any diff makes. A record for each of more would take many times the memory of the text. */
export const MANY_HUNKS = 2 ** 18

/** Where the bytes of each hunk land in the new text, of `size` bytes. Too many hunks count as one for all of it. */
export const writtenRanges = (delta: ViewedBytes, size: number): Array<ByteRange> => {
  if (hasHunksOver(delta, MANY_HUNKS)) return [{ start: 0, end: size }]
  const ranges: Array<ByteRange> = []
  let growth = 0
  forEachHunk(delta, Infinity, (start, end, _at, length) => {
    ranges.push({ start: start + growth, end: start + growth + length })
    growth += length - (end - start)
  })
  return ranges
}

/** The longest delta between texts of these sizes in which every hunk but one removes or adds a byte. */
export const maxDeltaSize = (baseSize: number, textSize: number): number =>
  textSize + hunkHeader.size * (baseSize + textSize + 1)
