import type { ByteRange } from "../bytes/ByteRange.js"
import { noBytes, type ViewedBytes } from "../bytes/bytes.js"
import { Malformed, TooLarge } from "../bytes/Malformed.js"
import type { CachedText } from "../cache/TextCache.js"
import { Fold } from "../delta/Fold.js"
import { writtenRanges } from "../delta/hunks.js"
import type { Failure } from "../Failure.js"
import { baseFlaw } from "../index/flaws.js"
import { corrupt, type View } from "../view/View.js"
import { ChunkReader } from "./ChunkReader.js"

/** What a scan tells its readers of what is to come. */
export interface Foresight {
  /** The data that it will go through. */
  readonly data: ByteRange
  /** Whether it is done with the text of `rev` once it has been there. */
  readonly isDoneWith: (rev: number) => boolean
}

export interface DeferredHash {
  readonly rev: number
  readonly digest: () => Uint8Array
}

/** Rebuilds stored texts for one operation. They are the cache's own, to be used before the next one is asked for. */
export class TextReader {
  readonly chunks: ChunkReader
  /** Texts that were stored externally, once fetched, or why they could not be. */
  external: Map<number, Uint8Array | Failure> | undefined
  /** In a scan, the hashes that are still to be compared with their nodes, in order. */
  readonly deferred: Array<DeferredHash> | undefined
  hits = 0
  misses = 0
  /** The bytes of text rebuilt so far. */
  work = 0

  constructor(
    readonly view: View,
    readonly foresight?: Foresight
  ) {
    this.chunks = new ChunkReader(view, foresight?.data)
    this.deferred = foresight && []
  }

  /** Its hash is not checked here. */
  storedText(rev: number): CachedText {
    const { index, caches, settings } = this.view
    if (index.size(rev) > settings.maxTextSize) throw this.chunks.tooLarge(rev, index.size(rev))
    let text = caches.contents.texts.get(rev)
    if (text) this.hits++
    else text = this.rebuild(rev)
    this.work += text.bytes.length
    return text
  }

  /** The parts of the text of `rev`, just rebuilt, that its own chunk supplies. */
  written(rev: number, size: number): Array<ByteRange> {
    return this.view.index.deltaBase(rev) === rev ? [{ start: 0, end: size }] : writtenRanges(this.delta(rev), size)
  }

  /** The delta of `rev` on its own, without its base's text. */
  delta(rev: number): ViewedBytes {
    const { index, caches, settings } = this.view
    const base = index.deltaBase(rev)
    const baseSize = base < 0 ? 0 : index.size(base) < 0 ? settings.maxTextSize : index.size(base)
    return caches.contents.deltas.peek(rev) ?? this.chunks.delta(rev, this.chunks.stored([rev])[0]!, baseSize)
  }

  private rebuild(rev: number): CachedText {
    const { index } = this.view
    const caches = this.view.caches.contents
    const chain: Array<number> = []
    let bottom = rev
    let base: Uint8Array | undefined
    for (let below = index.deltaBase(bottom); below !== bottom; below = index.deltaBase(bottom)) {
      if (below > bottom || below < -1) throw corrupt(this.view, "index", baseFlaw(index, bottom)!)
      chain.push(bottom)
      bottom = below
      base = below === -1 ? noBytes : caches.texts.get(below)?.bytes
      if (base) break
    }
    chain.reverse()

    // Taken from the cache before any is added to it, which might push them out.
    const deltas = chain.map((link) => caches.deltas.peek(link))
    const unexpanded = chain.filter((_, i) => !deltas[i])
    const stored = this.chunks.stored(base ? unexpanded : [bottom, ...unexpanded])
    let next = 0
    if (base) {
      this.hits++
    } else {
      const chunk = stored[next++]!
      const full = this.chunks.fullText(bottom, chunk)
      const text =
        full.length === full.buffer.byteLength && full.buffer !== chunk.buffer
          ? caches.texts.adopt(bottom, full)
          : caches.texts.add(bottom, full.length, (bytes) => bytes.set(full))
      this.misses++
      if (bottom === rev) return text
      base = text.bytes
    }

    const fold = this.fold(
      base,
      chain,
      (i, baseSize) => deltas[i] ?? this.chunks.delta(chain[i]!, stored[next++]!, baseSize)
    )
    return caches.texts.add(rev, fold.size, (bytes) => fold.writeTo(bytes))
  }

  private fold(
    base: Uint8Array,
    chain: ReadonlyArray<number>,
    deltaOf: (i: number, baseSize: number) => ViewedBytes
  ): Fold {
    const fold = new Fold(base, this.view.settings.maxTextSize)
    for (let i = 0; i < chain.length; i++) {
      const delta = deltaOf(i, fold.size)
      try {
        fold.add(delta)
      } catch (error) {
        const rev = chain[i]!
        if (error instanceof Malformed)
          throw corrupt(this.view, "data", { rev, reason: "BadDelta", detail: error.message })
        throw error instanceof TooLarge ? this.chunks.tooLarge(rev, error.size) : error
      }
    }
    return fold
  }
}
