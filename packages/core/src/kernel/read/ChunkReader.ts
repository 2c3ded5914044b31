import type { ByteRange } from "../bytes/ByteRange.js"
import { noBytes } from "../bytes/bytes.js"
import { Malformed } from "../bytes/Malformed.js"
import { openChunk } from "../chunk/chunk.js"
import { maxDeltaSize } from "../delta/hunks.js"
import { MAX_TEXT_SIZE } from "../format/entries.js"
import { type Damage, KernelError } from "../KernelError.js"
import { corrupt, type View } from "../view/View.js"
import { decompressorOf } from "./engines.js"
import { type RangedPart, RangeReader } from "./RangeReader.js"
import { Suspend } from "./Suspend.js"

/** Mercurial tolerates a wrong size in an entry. So does this reader, up to this many bytes. */
const SIZE_LENIENCE = 2 ** 16
/** The highest compression ratio of each engine. */
const MAX_RATIO = { zlib: 1032, zstd: 32768 }
/**
 * Output that outgrows its buffer is collected in parts and joined, which doubles its memory. Past this size it is
 * expanded again into one buffer.
 */
const MAX_JOINED = 16 * 2 ** 20
const MAX_COPIED = 4096

/** Finds and decompresses chunks for one operation. Its results may be views, which are valid until the next effect. */
export class ChunkReader {
  private readonly data: RangeReader
  private lastRev = -1
  private lastDelta = noBytes
  private sidedataReader: RangeReader | undefined

  constructor(
    private readonly view: View,
    private readonly scanned?: ByteRange
  ) {
    this.data = new RangeReader(view, "data", scanned)
  }

  /** The stored chunk of `rev`. */
  chunk(rev: number): Uint8Array {
    return this.inMemory(rev) ?? this.stored([rev])[0]!
  }

  /** The stored chunks of `revs`, all fetched together if need be. */
  stored(revs: ReadonlyArray<number>): Array<Uint8Array> {
    const { index } = this.view
    const chunks: Array<Uint8Array> = []
    const missing: Array<ByteRange> = []
    for (const rev of revs) {
      const chunk = this.inMemory(rev)
      if (chunk) chunks.push(chunk)
      else missing.push({ start: index.offset(rev), end: index.chunkEnd(rev) })
    }
    if (missing.length > 0) throw new Suspend({ _tag: "Ranges", reader: this.data, missing })
    return chunks
  }

  fullText(rev: number, stored: Uint8Array): Uint8Array {
    const size = this.view.index.size(rev)
    const likelySize = size < 0 ? 4 * stored.length : Math.min(size, MAX_RATIO.zlib * stored.length)
    const text = this.expand("data", rev, stored, this.textBound(rev), likelySize)
    if (text.length > this.view.settings.maxTextSize) throw this.tooLarge(rev, text.length)
    return text
  }

  delta(rev: number, baseSize: number, stored?: Uint8Array): Uint8Array {
    if (this.lastRev === rev) return this.lastDelta
    stored ??= this.chunk(rev)
    const ceiling = Math.min(2 * this.view.settings.maxTextSize + SIZE_LENIENCE, MAX_TEXT_SIZE)
    const bound = Math.min(maxDeltaSize(baseSize, this.textBound(rev)), ceiling)
    this.lastDelta = this.expand("data", rev, stored, bound, Math.min(3 * stored.length, bound))
    this.lastRev = rev
    return this.lastDelta
  }

  /** Expands a delta of a chain and caches it, since other reads are likely to need it too. */
  link(rev: number, baseSize: number, stored: Uint8Array): Uint8Array {
    const delta = this.delta(rev, baseSize, stored)
    // An uncompressed delta is a view, and would keep its whole block alive. So a short one is copied, and a long one
    // is not cached.
    const isView = delta.buffer === stored.buffer
    if (delta.length <= (isView ? MAX_COPIED : MAX_JOINED))
      this.view.caches.contents.deltas.set(rev, isView ? new Uint8Array(delta) : delta)
    return delta
  }

  sidedata(rev: number): Uint8Array {
    const { index, settings } = this.view
    const start = index.field("sidedataOffset", rev)
    const end = start + index.field("sidedataLength", rev)
    if (start === end) return noBytes
    const reader = (this.sidedataReader ??= new RangeReader(
      this.view,
      "sidedata",
      this.scanned && { start: 0, end: Infinity }
    ))
    if (!reader.exists(start, end))
      throw this.damaged("sidedata", rev, `its sidedata at bytes ${start} to ${end} is not there`)
    const stored = reader.find(start, end)
    if (!stored) throw new Suspend({ _tag: "Ranges", reader, missing: [{ start, end }] })
    return this.expand("sidedata", rev, stored, settings.maxTextSize, 3 * stored.length)
  }

  /** Splits stored bytes into their compression and their payload. */
  open(part: RangedPart, rev: number, bytes: Uint8Array): ReturnType<typeof openChunk> {
    const { index, container } = this.view
    const modes = index.modes(rev)
    const mode = part === "data" ? modes.chunk : modes.sidedata
    try {
      return openChunk({ bytes, mode }, container.docket?.engine)
    } catch (error) {
      throw error instanceof Malformed ? this.damaged(part, rev, error.message) : error
    }
  }

  tooLarge(rev: number, size: number): KernelError<"LimitExceeded"> {
    const { key, maxTextSize: max } = this.view.settings
    return new KernelError("LimitExceeded", { key, rev, limit: "maxTextSize", size, max })
  }

  private inMemory(rev: number): Uint8Array | undefined {
    const { index, settings } = this.view
    const start = index.offset(rev)
    const end = start + index.chunkLength(rev)
    if (!this.data.exists(start, end))
      throw this.damaged("data", rev, `its chunk at bytes ${start} to ${end} is not there`)
    if (end - start > settings.maxTextSize + 1) throw this.tooLarge(rev, end - start - 1)
    return this.data.find(start, end)
  }

  private textBound(rev: number): number {
    const size = this.view.index.size(rev)
    return Math.min(size < 0 ? Infinity : Math.max(size, SIZE_LENIENCE), this.view.settings.maxTextSize)
  }

  private expand(part: RangedPart, rev: number, stored: Uint8Array, bound: number, likelySize: number): Uint8Array {
    const { compression, payload } = this.open(part, rev, stored)
    if (compression === "none") return payload
    const { engines, maxTextSize } = this.view.settings
    let bytes = compression === "zstd" ? engines.shortUnzstd?.(payload, bound) : undefined
    if (bytes) return bytes
    const decompress = decompressorOf(engines, compression)
    try {
      const modest = Math.min(Math.max(2 * likelySize, MAX_JOINED), bound)
      bytes = decompress(payload, modest, Math.min(likelySize, modest))
      if (!bytes && modest < bound)
        bytes = decompress(payload, bound, Math.min(MAX_RATIO[compression] * payload.length, bound))
    } catch (error) {
      if (error instanceof Suspend) throw error
      const why = error instanceof Error ? error.message : String(error)
      throw this.damaged(part, rev, `its ${compression} chunk does not expand (${why})`)
    }
    if (bytes) return bytes
    if (bound >= maxTextSize) throw this.tooLarge(rev, maxTextSize + 1)
    throw this.damaged(part, rev, `its ${compression} chunk expands past ${bound} bytes, more than its entry can need`)
  }

  private damaged(part: RangedPart, rev: number, detail: string): Damage {
    return corrupt(this.view, part, { rev, reason: part === "data" ? "BadChunk" : "BadSidedata", detail })
  }
}
