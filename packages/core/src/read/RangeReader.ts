import * as Effect from "effect/Effect"
import type { ByteRange } from "../bytes/ByteRange.js"
import { noBytes } from "../bytes/bytes.js"
import { coalesce } from "../bytes/coalesce.js"
import { type Block, covers } from "../cache/BlockCache.js"
import type { OpenError } from "../revlog/RevlogError.js"
import { fetchRange, type RangedPart } from "../storage/fetch.js"
import type { History } from "../storage/History.js"
import { StaleSnapshot } from "../store/StoreError.js"
import { Pending } from "./suspense.js"

const READ_AHEAD = 2 ** 20
const PARALLEL_READS = 16

/** The bytes that the gaps between `ranges` may waste: in proportion to the ranges, and worth a request on S3. */
const affordableWaste = (ranges: ReadonlyArray<ByteRange>): number =>
  Math.max(
    256 * 1024,
    ranges.reduce((sum, { start, end }) => sum + 3 * (end - start) + 256, 0)
  )

/** The bytes of one part for one operation. It holds on to the blocks that it has used, whatever the cache drops. */
export class RangeReader {
  private readonly held: Array<Block> = []
  private lastHit = 0

  /** A scan passes the range that it will go through, in which reads then run ahead. */
  constructor(
    private readonly history: History,
    private readonly part: RangedPart,
    private readonly scanned?: ByteRange
  ) {}

  /** Whether the part has these bytes at all, as far as the index knew when it was loaded. */
  exists(start: number, end: number): boolean {
    const { resident, residentStart, sidedataSize } = this.history
    if (start < 0 || end < start) return false
    if (this.part === "sidedata") return end <= sidedataSize
    return end <= (start < residentStart ? residentStart : residentStart + resident.length)
  }

  /** The bytes if they are in memory. A view, to be used before the next effect. */
  find(start: number, end: number): Uint8Array | undefined {
    if (start === end) return noBytes
    const { resident, residentStart } = this.history
    if (this.part === "data" && start >= residentStart)
      return resident.subarray(start - residentStart, end - residentStart)
    const block = this.heldBlock(start, end) ?? this.hold(this.history.caches[this.part].find(start, end))
    return block?.bytes.subarray(start - block.start, end - block.start)
  }

  /** What to throw for ranges that are not in memory. They are fetched together, in few requests. */
  pending(missing: ReadonlyArray<ByteRange>): Pending | StaleSnapshot {
    const { history, part, scanned } = this
    const { source } = history
    const size = source.extent[part]
    if (missing.some(({ end }) => end > size)) return new StaleSnapshot({ key: history.settings.key })

    const reads = coalesce(missing, affordableWaste(missing))
    const last = reads.at(-1)!
    if (scanned && last.end > scanned.start) {
      reads[reads.length - 1] = { ...last, end: Math.max(last.end, Math.min(last.end + READ_AHEAD, scanned.end, size)) }
    }
    const ranges = scanned ? reads : coalesce(history.caches[part].widen(reads, size), 0)
    const fetched =
      ranges.length === 1
        ? this.fetch(ranges[0]!)
        : Effect.forEach(ranges, (range) => this.fetch(range), { concurrency: PARALLEL_READS, discard: true })
    // If the revlog was cut, what is really needed may still be there, without what was read for later.
    return new Pending(
      Effect.catchTag(fetched, "StaleSnapshot", (error) => (history.source.extent[part] < size ? Effect.void : error))
    )
  }

  private fetch(range: ByteRange): Effect.Effect<void, OpenError> {
    return Effect.map(fetchRange(this.history, this.part, range), (bytes) => {
      const block = { start: range.start, bytes }
      this.history.caches[this.part].add(block)
      this.hold(block)
    })
  }

  private hold(block: Block | undefined): Block | undefined {
    if (block) this.lastHit = this.held.push(block) - 1
    return block
  }

  /** Chains are read in order, so the block wanted is the last one used or soon after it. */
  private heldBlock(start: number, end: number): Block | undefined {
    const { held } = this
    for (let tried = 0; tried < held.length; tried++) {
      const at = (this.lastHit + tried) % held.length
      if (covers(held[at]!, start, end)) return held[(this.lastHit = at)]
    }
    return undefined
  }
}
