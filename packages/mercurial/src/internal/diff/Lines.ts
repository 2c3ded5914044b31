import { type ByteString, toByteString } from "../format/ByteString.js"

/** A text cut after each line feed. It holds offsets, so millions of lines cost no strings until they are asked for. */
export class Lines {
  /** Where each line starts, and then where the text ends. */
  readonly starts: Array<number> = [0]

  constructor(readonly bytes: Uint8Array) {
    for (let at = 0; at < bytes.length; at++)
      if (bytes[at] === 0x0a || at === bytes.length - 1) this.starts.push(at + 1)
  }

  get length(): number {
    return this.starts.length - 1
  }

  /** With its line feed, if it has one. */
  at(index: number): ByteString {
    return toByteString(this.bytes, this.starts[index], this.starts[index + 1])
  }

  /** The first line that starts at or after byte `offset`. */
  indexAt(offset: number): number {
    let [low, high] = [0, this.length]
    while (low < high) {
      const middle = (low + high) >>> 1
      if (this.starts[middle]! < offset) low = middle + 1
      else high = middle
    }
    return low
  }
}

/** Whether a content is binary, by Mercurial's rule. */
export const isBinary = (content: Uint8Array): boolean => content.includes(0)
