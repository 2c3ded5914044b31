import type { ByteRange } from "../bytes/ByteRange.js"

/** Bytes of the data file from `start` on. */
export interface Block {
  readonly start: number
  readonly bytes: Uint8Array
}

export const covers = (block: Block, start: number, end: number): boolean =>
  block.start <= start && end <= block.start + block.bytes.length

const MAX_BLOCKS = 64
const FIRST_ALIGNMENT = 4096
const MAX_ALIGNMENT = 4 * 2 ** 20

/** The latest reads of a data file, bounded in bytes. */
export class BlockCache {
  private blocks: Array<Block> = []
  used = 0
  private alignment = FIRST_ALIGNMENT

  constructor(private readonly capacity: number) {}

  find(start: number, end: number): Block | undefined {
    return this.blocks.findLast((block) => covers(block, start, end))
  }

  add(block: Block): void {
    if (block.bytes.length > this.capacity) return
    this.blocks.push(block)
    this.used += block.bytes.length
    while (this.used > this.capacity || this.blocks.length > MAX_BLOCKS) this.used -= this.blocks.shift()!.bytes.length
  }

  /**
   * Rounds reads outwards to a block boundary. The first read stays small. Blocks grow with each later read, if the
   * file fits in the cache.
   */
  widen(ranges: ReadonlyArray<ByteRange>, fileSize: number): Array<ByteRange> {
    const { alignment } = this
    if (fileSize <= this.capacity) this.alignment = Math.min(alignment * 32, MAX_ALIGNMENT)
    if (alignment === FIRST_ALIGNMENT) return [...ranges]
    return ranges.map(({ start, end }) => ({
      start: start - (start % alignment),
      end: Math.max(end, Math.min(Math.ceil(end / alignment) * alignment, fileSize))
    }))
  }
}
