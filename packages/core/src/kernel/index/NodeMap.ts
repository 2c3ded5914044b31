import { compareBytes, wordAt } from "../bytes/bytes.js"
import { NODE_SIZE } from "../format/entries.js"

/** Entries end to end, each with a node at `nodeAt(rev)`. */
export interface NodeTable {
  readonly length: number
  readonly bytes: Uint8Array
  readonly view: DataView
  nodeAt(rev: number): number
}

/** Building the table costs about as much as this many scans, and most handles look up a node or two. */
const SCANS_BEFORE_TABLE = 3
/** Up to this many revisions, a scan is faster than allocating a table. */
const MAX_SCANNED = 32

/** Random nodes never make a probe sequence this long. */
const MAX_PROBES = 256

const noSlots = new Int32Array(0)

/** A random multiplier for each word of a node, so that no crafted file can cause collisions. */
const multipliers = Int32Array.from({ length: NODE_SIZE / 4 }, () => (Math.random() * 2 ** 32) | 1)

/**
 * Finds revisions by node. The table is open-addressed by a node's first word, so it serves prefixes too. If many nodes
 * share that word, which real hashes never do, it switches to hashing the whole node.
 */
export class NodeMap {
  private scans = 0
  /** Revisions plus one; zero is a free slot. */
  private slots = noSlots
  private shift = 0
  private indexed = 0
  private hashedWords = 1

  constructor(private readonly table: NodeTable) {}

  /** Up to `limit` revisions below `length` whose nodes start with the first `digits` hex digits of `prefix`. */
  find(prefix: Uint8Array, digits: number, length: number, limit: number): Array<number> {
    const { table } = this
    const { view } = table
    const lead = wordAt(prefix, 0)
    const mask = digits >= 8 ? -1 : ~(-1 >>> (4 * digits))
    const found: Array<number> = []
    const consider = (rev: number): void => {
      if (rev < length && this.matches(rev, prefix, digits)) found.push(rev)
    }

    const usesTable = digits >= 8 && length > MAX_SCANNED && this.scans++ >= SCANS_BEFORE_TABLE
    if (usesTable) this.catchUp()
    if (!usesTable || digits < 8 * this.hashedWords) {
      const step = table.nodeAt(1) - table.nodeAt(0)
      for (let rev = 0, at = table.nodeAt(0); rev < length && found.length < limit; rev++, at += step) {
        if ((view.getInt32(at) & mask) === lead) consider(rev)
      }
      return found
    }
    for (let slot = this.slotOf(prefix, 0); this.slots[slot] !== 0 && found.length < limit; slot = this.after(slot)) {
      consider(this.slots[slot]! - 1)
    }
    return found
  }

  /** The first revision below `length` with this node, or -1. */
  revOf(node: Uint8Array, length: number): number {
    return this.find(node, 2 * NODE_SIZE, length, 1)[0] ?? -1
  }

  /**
   * Finds the first revision with the node of `rev`. It builds the table at once, since verify asks this of every
   * revision.
   */
  firstLike(rev: number): number {
    const { table } = this
    if (table.length > MAX_SCANNED) {
      this.catchUp()
      return this.slots[this.slotFor(rev)]! - 1
    }
    let first = 0
    while (first < rev && !this.haveSameNode(first, rev)) first++
    return first
  }

  /** Forgets revisions from `length` on. Call it while their entries are still there. */
  truncate(length: number): void {
    // Removing in reverse order leaves the probe sequence of every remaining entry intact.
    for (; this.indexed > length; this.indexed--) {
      const slot = this.slotFor(this.indexed - 1)
      if (this.slots[slot] === this.indexed) this.slots[slot] = 0
    }
  }

  private matches(rev: number, prefix: Uint8Array, digits: number): boolean {
    const { bytes } = this.table
    const at = this.table.nodeAt(rev)
    const whole = digits >> 1
    if (compareBytes(bytes, at, prefix, 0, whole) !== 0) return false
    return digits % 2 === 0 || (bytes[at + whole]! & 0xf0) === prefix[whole]
  }

  private catchUp(): void {
    const { length } = this.table
    if (length * 2 >= this.slots.length) {
      this.shift = Math.clz32(length * 2 + 8)
      this.slots = new Int32Array(2 ** (32 - this.shift))
      this.indexed = 0
    }
    for (; this.indexed < length; this.indexed++) {
      const slot = this.slotFor(this.indexed)
      const probes = (slot - this.slotOf(this.table.bytes, this.table.nodeAt(this.indexed))) & (this.slots.length - 1)
      if (probes > MAX_PROBES && this.hashedWords === 1) {
        this.hashedWords = multipliers.length
        this.slots = noSlots
        return this.catchUp()
      }
      if (this.slots[slot] === 0) this.slots[slot] = this.indexed + 1
    }
  }

  /**
   * Finds the slot of `rev`, or a free one. A repeated node gets no slot, or a run of zeroed entries would take
   * quadratic time.
   */
  private slotFor(rev: number): number {
    const { table, slots } = this
    let slot = this.slotOf(table.bytes, table.nodeAt(rev))
    while (slots[slot] !== 0 && !this.haveSameNode(slots[slot]! - 1, rev)) slot = this.after(slot)
    return slot
  }

  private haveSameNode(a: number, b: number): boolean {
    const { table } = this
    return a === b || compareBytes(table.bytes, table.nodeAt(a), table.bytes, table.nodeAt(b), NODE_SIZE) === 0
  }

  private slotOf(bytes: Uint8Array, at: number): number {
    let hash = 0
    for (let word = 0; word < this.hashedWords; word++) {
      hash = Math.imul(hash ^ wordAt(bytes, at + 4 * word), multipliers[word]!)
      hash ^= hash >>> 15
    }
    return Math.imul(hash, 0x9e3779b1) >>> this.shift
  }

  private after(slot: number): number {
    return (slot + 1) & (this.slots.length - 1)
  }
}
