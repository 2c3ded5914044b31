import { copyBytes, wordAt } from "../bytes/bytes.js"
import { Malformed } from "../bytes/Malformed.js"
import { i32, struct } from "../layout/fields.js"

/** A delta is a run of these, each followed by the `length` bytes that replace `start` to `end` of the base. */
export const hunkHeader = struct({ start: i32, end: i32, length: i32 })

// A `DataView` for each delta would cost more than reading it does.
export const START = hunkHeader.fields.start.offset
export const END = hunkHeader.fields.end.offset
export const LENGTH = hunkHeader.fields.length.offset
export const HEADER = hunkHeader.size

export const ENDS_IN_HEADER = "its delta ends inside a hunk's header"
export const ENDS_IN_HUNK = "its delta ends inside a hunk"

/** What is wrong with a hunk's header, if anything. The hunks before it have `consumed` so much of the base. */
export const hunkProblem = (
  start: number,
  end: number,
  length: number,
  consumed: number,
  baseSize: number
): string | undefined => {
  if (start < consumed || end < start) return `its delta has a hunk out of order, ${start} to ${end}`
  if (end > baseSize) return `its delta reaches byte ${end} of a base of ${baseSize}`
  return length < 0 ? ENDS_IN_HUNK : undefined
}

/** Checks each hunk, and gives the size of the text that they make. */
export const patchedSize = (delta: Uint8Array, baseSize: number): number => {
  let size = baseSize
  for (let at = 0, consumed = 0; at < delta.length;) {
    if (at + HEADER > delta.length) throw new Malformed(ENDS_IN_HEADER)
    const start = wordAt(delta, at + START)
    const end = wordAt(delta, at + END)
    const length = wordAt(delta, at + LENGTH)
    at += HEADER + length
    const problem = hunkProblem(start, end, length, consumed, baseSize)
    if (problem !== undefined || at > delta.length) throw new Malformed(problem ?? ENDS_IN_HUNK)
    size += length - (end - start)
    consumed = end
  }
  return size
}

// The functions below need a delta that `patchedSize` has accepted.

/** Visits each hunk. Its new bytes are the `length` bytes from `at` in the delta. */
export const forEachHunk = (
  delta: Uint8Array,
  visit: (start: number, end: number, at: number, length: number) => void
): void => {
  for (let at = 0; at < delta.length;) {
    const length = wordAt(delta, at + LENGTH)
    visit(wordAt(delta, at + START), wordAt(delta, at + END), at + HEADER, length)
    at += HEADER + length
  }
}

/** Writes the text that `delta` makes of `base`. */
export const patch = (base: Uint8Array, delta: Uint8Array, text: Uint8Array): void => {
  let consumed = 0
  let written = 0
  for (let at = 0; at < delta.length;) {
    const kept = wordAt(delta, at + START) - consumed
    const length = wordAt(delta, at + LENGTH)
    copyBytes(base, consumed, kept, text, written)
    copyBytes(delta, at + HEADER, length, text, written + kept)
    written += kept + length
    consumed = wordAt(delta, at + END)
    at += HEADER + length
  }
  copyBytes(base, consumed, base.length - consumed, text, written)
}

/** Whether a delta has more than `count` hunks. */
export const hasHunksOver = (delta: Uint8Array, count: number): boolean => {
  if (delta.length <= HEADER * count) return false
  let hunks = 0
  forEachHunk(delta, () => hunks++)
  return hunks > count
}

/** Far more hunks than any diff makes. Past this, a record for each would take many times the memory of the text. */
export const MANY_HUNKS = 2 ** 18

/** The longest delta between texts of these sizes in which every hunk but one removes or adds a byte. */
export const maxDeltaSize = (baseSize: number, textSize: number): number =>
  textSize + HEADER * (baseSize + textSize + 1)
