/** A text cut after each line feed. It holds offsets, so millions of lines cost no strings until they are asked for. */
export class Lines {
  readonly bytes: Buffer
  /** Where each line starts, and then where the text ends. */
  readonly starts: Array<number> = [0]

  constructor(text: Uint8Array) {
    this.bytes = Buffer.from(text.buffer, text.byteOffset, text.length)
    for (let at = 0; at < text.length; at++) if (text[at] === 0x0a || at === text.length - 1) this.starts.push(at + 1)
  }

  get length(): number {
    return this.starts.length - 1
  }

  /** With its line feed, if it has one, as Latin-1. */
  at(index: number): string {
    return this.bytes.toString("latin1", this.starts[index], this.starts[index + 1])
  }

  toArray(): Array<string> {
    return Array.from({ length: this.length }, (_, index) => this.at(index))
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
