import { createView } from "@noble/hashes/utils.js"
import { sameBytes } from "@revlog/core/internal"
import { Budget } from "./Matches.js"

/** A text, with the offset of each line and then that of its end. */
export interface LinedText {
  readonly bytes: Uint8Array
  readonly starts: ArrayLike<number>
}

const bytesAtOnce = 2 ** 18

const hashRange = (view: DataView, start: number, end: number, seed: number): number => {
  let [hash, at] = [seed, start]
  for (; at + 4 <= end; at += 4) hash = Math.imul(hash ^ (hash >>> 15) ^ view.getInt32(at, true), 0x9e3779b1)
  for (; at < end; at++) hash = Math.imul(hash ^ (hash >>> 15) ^ view.getUint8(at), 0x9e3779b1)
  return hash
}

function* hashLines({ bytes, starts }: LinedText, seed: number): Generator<void, Int32Array> {
  const [hashes, view, budget] = [new Int32Array(starts.length - 1).fill(seed), createView(bytes), new Budget()]
  for (let line = 0; line < hashes.length; line++)
    for (let start = starts[line]!; start < starts[line + 1]!; start += bytesAtOnce) {
      const end = Math.min(start + bytesAtOnce, starts[line + 1]!)
      hashes[line] = hashRange(view, start, end, hashes[line]!)
      if (budget.spend(1 + ((end - start) >> 2))) yield
    }
  return hashes
}

/**
 * Replaces each line of some texts by a number: the index of the first equal line of the first text, or -1 if that has
 * none. The hash table is a typed array, since a `Map` of a million strings holds the event loop while it grows.
 */
export function* numberLines(texts: ReadonlyArray<LinedText>): Generator<void, Array<Int32Array>> {
  const [first, budget] = [texts[0]!, new Budget()]
  // With a random seed, lines cannot be chosen to collide.
  const seed = (Math.random() * 2 ** 32) | 0
  const firstHashes = yield* hashLines(first, seed)
  const shift = Math.clz32(first.starts.length) - 1
  const table = new Int32Array(2 ** (32 - shift)).fill(-1)
  const numbered: Array<Int32Array> = []
  for (const text of texts) {
    const { bytes, starts } = text
    const hashes = text === first ? firstHashes : yield* hashLines(text, seed)
    const numbers = new Int32Array(hashes.length)
    for (let line = 0; line < hashes.length; line++) {
      const length = starts[line + 1]! - starts[line]!
      let slot = hashes[line]! >>> shift
      for (let known; (known = table[slot]!) !== -1; slot = (slot + 1) % table.length) {
        const start = first.starts[known]!
        const isAlike = firstHashes[known] === hashes[line] && first.starts[known + 1]! - start === length
        if (isAlike && sameBytes(first.bytes, start, bytes, starts[line]!, length)) break
      }
      if (text === first && table[slot] === -1) table[slot] = line
      numbers[line] = table[slot]!
      if (budget.spend(20 + (length >> 4))) yield
    }
    numbered.push(numbers)
  }
  return numbered
}
