import type { ByteRange } from "../bytes/ByteRange.js"
import { noBytes } from "../bytes/bytes.js"
import { coalesce } from "../bytes/coalesce.js"
import { type Block, covers } from "../cache/BlockCache.js"
import type { View } from "../view/View.js"

/** The parts that stay in the store, and are read by ranges. */
export type RangedPart = "data" | "sidedata"

const READ_AHEAD = 2 ** 20

/** How many bytes of gaps to read through: in proportion to the ranges, and at least what a request costs on S3. */
const affordableWaste = (ranges: ReadonlyArray<ByteRange>): number =>
  Math.max(
    256 * 1024,
    ranges.reduce((sum, { start, end }) => sum + 3 * (end - start) + 256, 0)
  )

/** Reads one part for one operation. It keeps the blocks that it has used, even if the cache evicts them. */
export class RangeReader {
  private readonly used: Array<Block> = []
  private lastHit = 0

  /** A scan passes the range that it will visit, and reads then run ahead within that range. */
  constructor(
    private readonly view: View,
    readonly part: RangedPart,
    private readonly scanned?: ByteRange
  ) {}

  /** Whether the part has these bytes at all, as far as the index knew when it was loaded. */
  exists(start: number, end: number): boolean {
    const { totals, bufferedStart } = this.view
    if (start < 0 || end < start) return false
    return end <= (this.part === "data" && start < bufferedStart ? bufferedStart : totals[this.part])
  }

  /** Returns the bytes if they are in memory, as a view that is valid until the next effect. */
  find(start: number, end: number): Uint8Array | undefined {
    if (start === end) return noBytes
    const { buffered, bufferedStart, caches } = this.view
    if (this.part === "data" && start >= bufferedStart)
      return buffered.subarray(start - bufferedStart, end - bufferedStart)
    const block = this.usedBlock(start, end) ?? this.use(caches.contents[this.part].find(start, end))
    return block?.bytes.subarray(start - block.start, end - block.start)
  }

  /** Plans the reads that cover `missing`. Read-ahead stays within the first `reach` bytes. */
  plan(missing: ReadonlyArray<ByteRange>, reach: number): Array<ByteRange> {
    const { scanned } = this
    const reads = coalesce(missing, affordableWaste(missing))
    if (!scanned) return coalesce(this.view.caches.contents[this.part].widen(reads, reach), 0)
    const last = reads.at(-1)!
    const ahead = last.end > scanned.start ? Math.min(last.end + READ_AHEAD, scanned.end, reach) : 0
    return reads.with(-1, { start: last.start, end: Math.max(last.end, ahead) })
  }

  supply(block: Block): void {
    this.view.caches.contents[this.part].add(block)
    this.use(block)
  }

  private use(block: Block | undefined): Block | undefined {
    if (block) this.lastHit = this.used.push(block) - 1
    return block
  }

  /** Chains are read in order, so the block wanted is the last one used or soon after it. */
  private usedBlock(start: number, end: number): Block | undefined {
    const { used } = this
    for (let tried = 0; tried < used.length; tried++) {
      const at = (this.lastHit + tried) % used.length
      if (covers(used[at]!, start, end)) return used[(this.lastHit = at)]
    }
    return undefined
  }
}
