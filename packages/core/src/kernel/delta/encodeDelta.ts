import { COPIED_AT_ONCE, copyBytes, wordAt } from "../bytes/bytes.js"
import { END, HEADER, LENGTH, START } from "./hunks.js"
import type { Region, TextPair } from "./TextPair.js"

const writeHeader = (delta: Uint8Array, at: number, start: number, end: number, length: number): void => {
  for (let byte = 0, shift = 24; byte < 4; byte++, shift -= 8) {
    delta[at + START + byte] = start >> shift
    delta[at + END + byte] = end >> shift
    delta[at + LENGTH + byte] = length >> shift
  }
}

/** The delta that replaces the base from `start` up to `end`. */
export const oneHunk = (start: number, end: number, bytes: Uint8Array): Uint8Array => {
  const delta = new Uint8Array(HEADER + bytes.length)
  writeHeader(delta, 0, start, end, bytes.length)
  delta.set(bytes, HEADER)
  return delta
}

/** What precedes a text of `size` bytes in its delta against the empty text. */
export const fullTextHeader = (size: number): Uint8Array => {
  const header = new Uint8Array(HEADER)
  writeHeader(header, 0, 0, 0, size)
  return header
}

/** The text, if the delta is one hunk on the empty base. */
export const wholeTextIn = (delta: Uint8Array): Uint8Array | undefined =>
  wordAt(delta, START) === 0 && wordAt(delta, END) === 0 && wordAt(delta, LENGTH) === delta.length - HEADER
    ? delta.subarray(HEADER)
    : undefined

/** A hunk for each region, which replaces its part of the base with that of the new text. */
export function* encodeDelta(pair: TextPair, changes: ReadonlyArray<Region>): Generator<void, Uint8Array, void> {
  const delta = new Uint8Array(changes.reduce((size, { b, bEnd }) => size + HEADER + bEnd - b, 0))
  let at = 0
  for (const { a, aEnd, b, bEnd } of changes) {
    writeHeader(delta, at, a, aEnd, bEnd - b)
    at += HEADER
    for (let from = b; from < bEnd; from += COPIED_AT_ONCE) {
      const length = Math.min(bEnd - from, COPIED_AT_ONCE)
      copyBytes(pair.text, from, length, delta, at)
      at += length
      pair.effort += length >>> 5
      if (pair.needsPause()) yield
    }
  }
  return delta
}
