/** A text cut after each line feed. It holds offsets, so millions of lines cost no strings until they are asked for. */
export class Lines {
  readonly bytes: Buffer
  /** Where each line starts, and then where the text ends. */
  private readonly starts: Array<number> = [0]
  private knownHashes: Int32Array | undefined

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

  isSame(index: number, other: Lines, otherIndex: number): boolean {
    const [ours, theirs, end] = [this.bytes, other.bytes, this.starts[index + 1]!]
    let [at, otherAt] = [this.starts[index]!, other.starts[otherIndex]!]
    if (end - at !== other.starts[otherIndex + 1]! - otherAt) return false
    while (at < end) if (ours[at++] !== theirs[otherAt++]) return false
    return true
  }

  /** A number for each line, the same for equal ones (FNV-1a). */
  hashes(): Int32Array {
    if (this.knownHashes) return this.knownHashes
    const { bytes, starts } = this
    const hashes = new Int32Array(this.length)
    for (let index = 0, at = 0; index < hashes.length; index++) {
      let hash = 0x811c9dc5 | 0
      for (const end = starts[index + 1]!; at < end; at++) hash = Math.imul(hash ^ bytes[at]!, 0x01000193)
      hashes[index] = hash
    }
    return (this.knownHashes = hashes)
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
