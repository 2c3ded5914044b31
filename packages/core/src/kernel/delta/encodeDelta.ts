import { COPIED_AT_ONCE, copyBytes } from "../bytes/bytes.js"
import { END, HEADER, LENGTH, START } from "./hunks.js"
import type { Region, TextPair } from "./TextPair.js"

const setWord = (bytes: Uint8Array, at: number, word: number): void => {
  bytes[at] = word >> 24
  bytes[at + 1] = word >> 16
  bytes[at + 2] = word >> 8
  bytes[at + 3] = word
}

/** A hunk for each region, which replaces its part of the base with that of the new text. */
export function* encodeDelta(pair: TextPair, changes: ReadonlyArray<Region>): Generator<void, Uint8Array, void> {
  const delta = new Uint8Array(changes.reduce((size, { b, bEnd }) => size + HEADER + bEnd - b, 0))
  let at = 0
  for (const { a, aEnd, b, bEnd } of changes) {
    setWord(delta, at + START, a)
    setWord(delta, at + END, aEnd)
    setWord(delta, at + LENGTH, bEnd - b)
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
