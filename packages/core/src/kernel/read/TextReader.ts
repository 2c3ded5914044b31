import type { ByteRange } from "../bytes/ByteRange.js"
import { noBytes } from "../bytes/bytes.js"
import { Malformed, TooLarge } from "../bytes/Malformed.js"
import type { CachedText } from "../cache/TextCache.js"
import { Fold } from "../delta/Fold.js"
import { patch, patchedSize } from "../delta/hunks.js"
import { baseProblem } from "../index/problems.js"
import type { KernelError } from "../KernelError.js"
import { corrupt, type View } from "../view/View.js"
import { ChunkReader } from "./ChunkReader.js"

/** What a scan tells its reader about the revisions to come. */
export interface ReadAhead {
  /** The range of data that the scan will read. */
  readonly data: ByteRange
  /** Whether the scan needs the text of `rev` only for visiting `rev` itself. */
  readonly isDoneWith: (rev: number) => boolean
}

export interface DeferredHash {
  readonly rev: number
  readonly digest: () => Uint8Array
}

type DeltaAt = (i: number, baseSize: number) => Uint8Array

/** Folding one more delta takes about as long as copying this many bytes. */
const COPY_WORTH_A_LINK = 2048
const MIN_HALVED_CHAIN = 32

/** Rebuilds stored texts for one operation. They belong to the cache, and are valid until the next one is asked for. */
export class TextReader {
  readonly chunks: ChunkReader
  /** Texts that were stored externally, once fetched, or why they could not be. */
  external: Map<number, Uint8Array | KernelError> | undefined
  /** The results of long computations, so that they are not repeated when the operation runs again. */
  results: Map<unknown, unknown> | undefined
  /** In a scan, the hashes that are still to be compared with their nodes, in order. */
  readonly deferred: Array<DeferredHash> | undefined
  hits = 0
  misses = 0
  /** The bytes of text rebuilt so far. */
  work = 0

  constructor(
    readonly view: View,
    readonly readAhead?: ReadAhead
  ) {
    this.chunks = new ChunkReader(view, readAhead?.data)
    this.deferred = readAhead && []
  }

  /** Rebuilds a stored text, without checking its hash. */
  storedText(rev: number): CachedText {
    const { index, caches, settings } = this.view
    if (index.size(rev) > settings.maxTextSize) throw this.chunks.tooLarge(rev, index.size(rev))
    let text = caches.contents.texts.get(rev)
    if (text) this.hits++
    else text = this.rebuild(rev)
    this.work += text.bytes.length
    return text
  }

  private rebuild(rev: number): CachedText {
    const { index, caches, settings } = this.view
    const { texts, deltas } = caches.contents
    const below = index.deltaBase(rev)
    if (below === rev) return this.fullText(rev, this.chunks.chunk(rev))
    const base = below < rev ? texts.get(below)?.bytes : undefined
    if (!base) return this.fromChain(rev)

    const delta = deltas.peek(rev) ?? this.chunks.delta(rev, base.length)
    let size: number
    try {
      size = patchedSize(delta, base.length)
    } catch (error) {
      throw this.explain(rev, error)
    }
    if (size > settings.maxTextSize) throw this.chunks.tooLarge(rev, size)
    this.hits++
    return texts.add(rev, size, (bytes) => patch(base, delta, bytes))
  }

  private fullText(rev: number, chunk: Uint8Array): CachedText {
    const { texts } = this.view.caches.contents
    const full = this.chunks.fullText(rev, chunk)
    this.misses++
    const isOwn = full.byteOffset === 0 && full.length === full.buffer.byteLength && full.buffer !== chunk.buffer
    return isOwn ? texts.adopt(rev, full) : texts.addCopy(rev, full)
  }

  private fromChain(rev: number): CachedText {
    const { index, caches } = this.view
    const { texts, deltas } = caches.contents
    const chain: Array<number> = []
    let bottom = rev
    let base: Uint8Array | undefined
    for (let below = index.deltaBase(bottom); below !== bottom; below = index.deltaBase(bottom)) {
      if (below > bottom || below < -1) throw corrupt(this.view, "index", baseProblem(index, bottom)!)
      chain.push(bottom)
      bottom = below
      base = below === -1 ? noBytes : texts.get(below)?.bytes
      if (base) break
    }
    chain.reverse()

    // The cached deltas are collected first, since adding others might evict them.
    const cached: Array<Uint8Array | undefined> = []
    const unexpanded = base ? [] : [bottom]
    for (const link of chain) {
      const delta = deltas.peek(link)
      cached.push(delta)
      if (!delta) unexpanded.push(link)
    }
    const stored = this.chunks.stored(unexpanded)
    if (base) this.hits++
    else base = this.fullText(bottom, stored.shift()!).bytes

    let next = 0
    const chunks = cached.map((delta) => delta ?? stored[next++]!)
    const deltaAt: DeltaAt = (i, baseSize) => cached[i] ?? this.chunks.link(chain[i]!, baseSize, chunks[i]!)
    // Caching the middle of a long chain speeds up later reads of earlier revisions.
    const isLong = chain.length > MIN_HALVED_CHAIN + base.length / COPY_WORTH_A_LINK
    const half = isLong ? chain.length >> 1 : 0
    if (isLong) {
      texts.grow(base.length)
      base = this.apply(base, chain.slice(0, half), deltaAt).bytes
    }
    return this.apply(base, chain.slice(half), (i, baseSize) => deltaAt(half + i, baseSize))
  }

  private apply(base: Uint8Array, chain: ReadonlyArray<number>, deltaAt: DeltaAt): CachedText {
    const fold = new Fold(base, this.view.settings.maxTextSize)
    for (let i = 0; i < chain.length; i++) {
      const delta = deltaAt(i, fold.size)
      try {
        fold.add(delta)
      } catch (error) {
        throw this.explain(chain[i]!, error)
      }
    }
    return this.view.caches.contents.texts.add(chain.at(-1)!, fold.size, (bytes) => fold.writeTo(bytes))
  }

  private explain(rev: number, error: unknown): unknown {
    if (error instanceof Malformed)
      return corrupt(this.view, "data", { rev, reason: "BadDelta", detail: error.message })
    return error instanceof TooLarge ? this.chunks.tooLarge(rev, error.size) : error
  }
}
