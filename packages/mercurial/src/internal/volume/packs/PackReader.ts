import { genWith } from "#effect"
import type { ByteRange, StoreError } from "@revlog/core"
import { coalesce, sliceExtents } from "@revlog/core/internal"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import { LRUCache } from "lru-cache"
import { concatUint8Arrays, toUint8Array } from "uint8array-extras"
import { applyPatches, type Content, type Extent, type Pack } from "./Content.js"
import type { PackFolder } from "./PackFolder.js"
import { ReadAhead } from "./ReadAhead.js"
import { sizes } from "./sizes.js"

/** A range of a pack that has been fetched, or is being fetched. */
interface Span extends ByteRange {
  readonly pack: string
  bytes: Uint8Array | undefined
  readonly fetched?: Deferred.Deferred<void>
}

const readsAtOnce = 8

/** Reads extents through an LRU cache, with read-ahead. Packs never change, so the cache is never out of date. */
export class PackReader {
  private readonly spans = new Map<string, Set<Span>>()
  /** The spans that have their bytes. */
  private readonly lru: LRUCache<Span, Span>
  private readonly readAhead = new ReadAhead()

  constructor(
    readonly folder: PackFolder,
    private readonly capacity = sizes.packCache
  ) {
    this.lru = new LRUCache({
      maxSize: capacity,
      sizeCalculation: ({ start, end }) => end - start || 1,
      dispose: (span) => this.unlist(span)
    })
  }

  /** A range of a file. The caller owns the result. */
  readRange({ extents, patches }: Content, { start, end }: ByteRange): Effect.Effect<Uint8Array, StoreError> {
    return Effect.map(this.read(sliceExtents(extents, start, end)), (parts) =>
      applyPatches(concatUint8Arrays(parts), start, patches)
    )
  }

  /** The bytes of each extent, in as few requests as pays. They may be shared, and must not be changed. */
  read(extents: ReadonlyArray<Extent>): Effect.Effect<Array<Uint8Array>, StoreError> {
    return Effect.suspend(() => {
      for (const { length } of extents) this.readAhead.noteRead(length)
      const parts = extents.map((extent) => this.peek(extent))
      if (!parts.includes(undefined)) return Effect.succeed(parts as Array<Uint8Array>)
      const missing = new Map<string, Array<number>>()
      extents.forEach(({ pack: { name } }, at) => {
        if (!parts[at]) (missing.get(name) ?? missing.set(name, []).get(name)!).push(at)
      })
      const reads = [...missing.values()].flatMap((places) => {
        const ranges = places.map((at) => rangeOf(extents[at]!))
        return coalesce(ranges, sizes.request * (ranges.length - 1)).map(({ start, end }) =>
          Effect.map(this.fetch(extents[places[0]!]!.pack, { start, end }), (bytes) =>
            ranges.forEach((range, at) => {
              if (range.start < start || range.end > end) return
              // A view would keep the gaps in memory.
              parts[places[at]!] = bytes[ranges.length > 1 ? "slice" : "subarray"](
                range.start - start,
                range.end - start
              )
            })
          )
        )
      })
      const all = reads.length > 1 ? Effect.all(reads, { concurrency: readsAtOnce }) : (reads[0] ?? Effect.void)
      return Effect.as(all, parts as Array<Uint8Array>)
    })
  }

  /** Caches some extents, with one request for those in each window of a pack. It fetches half the cache at most. */
  prefetch(extents: ReadonlyArray<Extent>): Effect.Effect<void, StoreError> {
    return Effect.suspend(() => {
      const windows = new Map<string, Extent>()
      for (const { pack, offset, length } of extents.filter((extent) => !this.peek(extent))) {
        const id = `${pack.name}/${Math.floor(offset / (1.5 * sizes.readAhead))}`
        const old = windows.get(id) ?? { offset, length }
        const start = Math.min(offset, old.offset)
        windows.set(id, { pack, offset: start, length: Math.max(offset + length, old.offset + old.length) - start })
      }
      let room = this.capacity / 2
      const wanted = [...windows.values()].filter(
        ({ length }) => length <= 2 * sizes.readAhead && (room -= length) >= 0
      )
      return Effect.forEach(wanted, (extent) => this.fetch(extent.pack, rangeOf(extent)), {
        concurrency: readsAtOnce,
        discard: true
      })
    })
  }

  /** Keeps a pack that has just been uploaded, unless it would push most of the rest out. */
  remember(pack: string, bytes: Uint8Array): void {
    if (bytes.length <= this.capacity / 4) this.keep({ pack, start: 0, end: bytes.length, bytes: bytes.slice() })
  }

  forget(pack: string): void {
    for (const span of this.spans.get(pack) ?? []) this.drop(span)
  }

  clear(): void {
    for (const pack of this.spans.keys()) this.forget(pack)
  }

  private peek(extent: Extent): Uint8Array | undefined {
    const [{ pack }, range] = [extent, rangeOf(extent)]
    if (pack.bytes) return pack.bytes.subarray(range.start, range.end)
    const span = this.find(pack, range)
    if (!span?.bytes) return undefined
    this.lru.get(span)
    return span.bytes.subarray(range.start - span.start, range.end - span.start)
  }

  private find({ name }: Pack, { start, end }: ByteRange): Span | undefined {
    for (const span of this.spans.get(name) ?? []) if (span.start <= start && end <= span.end) return span
    return undefined
  }

  private fetch(pack: Pack, range: ByteRange): Effect.Effect<Uint8Array, StoreError> {
    return genWith(this, function* () {
      // If the fiber that is fetching it fails or is interrupted, the span goes, and another takes over.
      for (let span; (span = this.find(pack, range)); yield* Deferred.await(span.fetched!))
        if (span.bytes) return span.bytes.subarray(range.start - span.start, range.end - span.start)
      if (range.end - range.start > 2 * sizes.readAhead) return yield* this.folder.read(pack, range)

      const [{ start, end }, fetched] = [this.readAhead.widen(pack, range), yield* Deferred.make<void>()]
      const span: Span = { pack: pack.name, start, end, bytes: undefined, fetched }
      const bytes = yield* Effect.acquireUseRelease(
        Effect.sync(() => this.spansOf(pack.name).add(span)),
        // A store may give a `Buffer`, whose `slice` does not copy.
        () => Effect.map(this.folder.read(pack, { start, end }), (bytes) => (span.bytes = toUint8Array(bytes))),
        () =>
          Effect.suspend(() => {
            if (span.bytes && this.spans.get(pack.name)?.has(span)) this.keep(span)
            else this.drop(span)
            return Deferred.succeed(fetched, undefined)
          })
      )
      return bytes.subarray(range.start - start, range.end - start)
    })
  }

  private spansOf(pack: string): Set<Span> {
    return this.spans.get(pack) ?? this.spans.set(pack, new Set()).get(pack)!
  }

  private keep(span: Span): void {
    for (const other of this.spansOf(span.pack).add(span))
      if (other !== span && other.bytes && span.start <= other.start && other.end <= span.end) this.drop(other)
    if (!this.lru.set(span, span).has(span)) this.unlist(span)
  }

  private drop(span: Span): void {
    if (!this.lru.delete(span)) this.unlist(span)
  }

  private unlist(span: Span): void {
    const spans = this.spans.get(span.pack)
    if (spans?.delete(span) && spans.size === 0) this.spans.delete(span.pack)
  }
}

const rangeOf = ({ offset, length }: Extent): ByteRange => ({ start: offset, end: offset + length })
