import { hexOf, sameBytes } from "#platform"
import { createView } from "@noble/hashes/utils.js"
import { ByteBuffer } from "../bytes/ByteBuffer.js"
import { compareBytes, copyBytes } from "../bytes/bytes.js"
import { type EntryFormat, NODE_SIZE, type StoredEntry } from "../format/entries.js"
import { NodeMap } from "./NodeMap.js"

/** What callers are told of a revision. */
export type NamedEntry = Pick<
  StoredEntry,
  "p1" | "p2" | "link" | "size" | "flags" | "base" | "offset" | "chunkLength"
> & {
  readonly rev: number
  readonly node: string
}

const nullNodeBytes = new Uint8Array(NODE_SIZE)
const prefix = new Uint8Array(2 * NODE_SIZE)
const prefixView = createView(prefix)

/** The entries of a revlog as one buffer, with no header and no inline data. Fields are read in place, unchecked. */
export class RevlogIndex {
  readonly entrySize: number
  readonly nodes: NodeMap = new NodeMap(this)
  length: number
  private readonly buffer: ByteBuffer
  private readonly columns: EntryFormat["columns"]
  private readonly offsets: EntryFormat["offsets"]

  /** Takes ownership of `entries`. */
  constructor(
    private readonly format: EntryFormat,
    readonly generalDelta: boolean,
    /** Whether a flag tells snapshots from other deltas. */
    readonly marksSnapshots: boolean,
    entries?: Uint8Array
  ) {
    this.entrySize = format.size
    this.columns = format.columns
    this.offsets = format.offsets
    this.buffer = new ByteBuffer(entries)
    this.length = this.buffer.length / format.size
  }

  get bytes(): Uint8Array {
    return this.buffer.bytes
  }

  get view(): DataView {
    return this.buffer.view
  }

  offset(rev: number): number {
    const { offsets } = this
    if (!offsets) return this.field("offset", rev)
    const high = this.word(rev, offsets.offset) >>> 16
    const low = this.word(rev, offsets.offset + 2)
    // The usual case stays a small integer, which V8 does not box.
    return high === 0 && low >= 0 ? low : high * 2 ** 32 + (low >>> 0)
  }

  chunkLength(rev: number): number {
    const { offsets } = this
    return offsets ? this.word(rev, offsets.chunkLength) : this.field("chunkLength", rev)
  }

  chunkEnd(rev: number): number {
    return this.offset(rev) + this.chunkLength(rev)
  }

  flags(rev: number): number {
    const { offsets } = this
    return offsets ? this.buffer.view.getUint16(rev * this.entrySize + offsets.flags) : this.field("flags", rev)
  }

  size(rev: number): number {
    const { offsets } = this
    return offsets ? this.word(rev, offsets.size) : this.field("size", rev)
  }

  base(rev: number): number {
    const { offsets } = this
    return offsets ? this.word(rev, offsets.base) : this.field("base", rev)
  }

  p1(rev: number): number {
    const { offsets } = this
    return offsets ? this.word(rev, offsets.p1) : this.field("p1", rev)
  }

  p2(rev: number): number {
    const { offsets } = this
    return offsets ? this.word(rev, offsets.p2) : this.field("p2", rev)
  }

  modes(rev: number): StoredEntry["modes"] {
    return this.columns.modes(this, rev * this.entrySize, rev)
  }

  private word(rev: number, offset: number): number {
    return this.buffer.view.getInt32(rev * this.entrySize + offset)
  }

  /** Reads any field. It is slower than the accessors above. */
  field<K extends keyof EntryFormat["columns"]>(name: K, rev: number): StoredEntry[K] {
    return this.columns[name](this, rev * this.entrySize, rev) as StoredEntry[K]
  }

  /** What the chunk applies to: `rev` itself if it is a full text, and -1 for the empty text. */
  deltaBase(rev: number): number {
    const base = this.base(rev)
    return this.generalDelta || base >= rev || base < -1 ? base : rev - 1
  }

  nodeAt(rev: number): number {
    return rev * this.entrySize + this.format.nodeOffset
  }

  /** Returns a view, which is valid until the index is truncated. */
  nodeOf(rev: number): Uint8Array {
    return rev < 0 ? nullNodeBytes : this.buffer.subarray(this.nodeAt(rev), this.nodeAt(rev) + NODE_SIZE)
  }

  hasNode(rev: number, node: Uint8Array = nullNodeBytes): boolean {
    return compareBytes(this.bytes, this.nodeAt(rev), node, 0, NODE_SIZE) === 0
  }

  revOf(node: Uint8Array): number {
    return this.nodes.revOf(node, this.length)
  }

  /** What a node's hash covers before the text: its parents' nodes, the lower first. Valid until the next call. */
  hashPrefix(p1: number, p2: number): Uint8Array {
    const { bytes } = this
    const isInOrder = p1 < 0 || (p2 >= 0 && compareBytes(bytes, this.nodeAt(p1), bytes, this.nodeAt(p2), NODE_SIZE) < 0)
    this.putInPrefix(isInOrder ? p1 : p2, 0)
    this.putInPrefix(isInOrder ? p2 : p1, NODE_SIZE)
    return prefix
  }

  private putInPrefix(rev: number, at: number): void {
    const { view } = this.buffer
    const start = this.nodeAt(rev)
    for (let i = 0; i < NODE_SIZE; i += 4) prefixView.setInt32(at + i, rev < 0 ? 0 : view.getInt32(start + i))
  }

  entry(rev: number): NamedEntry {
    return {
      rev,
      node: hexOf(this.bytes, this.nodeAt(rev), NODE_SIZE),
      p1: this.p1(rev),
      p2: this.p2(rev),
      link: this.offsets ? this.word(rev, this.offsets.link) : this.field("link", rev),
      size: this.size(rev),
      flags: this.flags(rev),
      base: this.base(rev),
      offset: this.offset(rev),
      chunkLength: this.chunkLength(rev)
    }
  }

  storedEntry(rev: number): StoredEntry {
    return {
      ...this.entry(rev),
      node: this.nodeOf(rev),
      sidedataOffset: this.field("sidedataOffset", rev),
      sidedataLength: this.field("sidedataLength", rev),
      modes: this.field("modes", rev),
      rank: this.field("rank", rev)
    }
  }

  /** A view of the entries from `start` up to `end`. */
  entryBytes(start: number, end: number): Uint8Array {
    return this.buffer.subarray(start * this.entrySize, end * this.entrySize)
  }

  /** How many of the first `limit` entries are the same in both, byte for byte. */
  sameEntries(other: RevlogIndex, limit: number): number {
    if (this.format !== other.format || this.generalDelta !== other.generalDelta) return 0
    if (sameBytes(this.bytes, 0, other.bytes, 0, limit * this.entrySize)) return limit
    let at = 0
    while (this.bytes[at] === other.bytes[at]) at++
    return Math.floor(at / this.entrySize)
  }

  append(entry: StoredEntry): void {
    const at = this.buffer.extend(this.entrySize)
    this.buffer.bytes.fill(0, at, at + this.entrySize)
    this.format.write(this, at, entry)
    this.length++
  }

  /** Appends one entry as it lies at `start` in `file`. */
  appendStored(file: Uint8Array, start: number): void {
    const at = this.buffer.extend(this.entrySize)
    copyBytes(file, start, this.entrySize, this.buffer.bytes, at)
    this.length++
  }

  truncate(length: number): void {
    this.nodes.truncate(length)
    this.buffer.length = length * this.entrySize
    this.length = length
  }
}
