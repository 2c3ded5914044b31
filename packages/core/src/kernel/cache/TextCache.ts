import { allocate } from "#platform"
import { RevisionCache } from "./RevisionCache.js"

/** A stored text in the cache's own memory, which is reused after the text is evicted. */
export interface CachedText {
  readonly bytes: Uint8Array
  readonly memory: Uint8Array
  /** Whether it is known to match its node. */
  isChecked: boolean
  /** Whether work that pauses may still be reading it. */
  isPinned: boolean
}

/**
 * How many bytes of texts of this size to keep, even with room for more: rebuilding an old text is faster than
 * allocating.
 */
const workingSet = (size: number): number => Math.max(16 * size, Math.min(1024 * (size + 128), 4 * 2 ** 20))

const memoryOf = ({ memory }: CachedText): number => memory.length

/**
 * Caches recent texts. It reuses the memory of evicted ones, since fresh pages cost far more than filling them does.
 */
export class TextCache {
  private readonly texts: RevisionCache<CachedText> = new RevisionCache(0, memoryOf, this)
  private readonly spare: Array<Uint8Array> = []
  private spareBytes = 0

  constructor(private readonly capacity: number) {}

  get used(): number {
    return this.texts.used + this.spareBytes
  }

  peek(rev: number): CachedText | undefined {
    return this.texts.peek(rev)
  }

  get(rev: number): CachedText | undefined {
    return this.texts.get(rev)
  }

  /** Adds the text of `rev`. Nothing is evicted until `fill` has written it, so `fill` may read other texts. */
  add(rev: number, size: number, fill: (bytes: Uint8Array) => void): CachedText {
    const memory = this.memoryFor(size)
    const text = { bytes: memory.subarray(0, size), memory, isChecked: false, isPinned: false }
    fill(text.bytes)
    return this.keep(rev, text)
  }

  addCopy(rev: number, text: Uint8Array): CachedText {
    return this.add(rev, text.length, (bytes) => bytes.set(text))
  }

  /** Adds a text, and takes ownership of its memory. */
  adopt(rev: number, bytes: Uint8Array): CachedText {
    return this.keep(rev, { bytes, memory: bytes, isChecked: false, isPinned: false })
  }

  /** Keeps the memory of a cached text from ever being reused. */
  pin(rev: number): void {
    this.texts.peek(rev)!.isPinned = true
  }

  /** Hands `bytes` over to the caller, if they are the text of `rev` and fill a buffer of their own. */
  takeOwnership(rev: number, bytes: Uint8Array): boolean {
    const text = this.texts.peek(rev)
    return text?.memory === bytes && !text.isPinned && this.texts.take(rev) !== undefined
  }

  delete(rev: number): void {
    this.texts.delete(rev)
  }

  /** Raises the capacity, after a text has proved expensive to rebuild. */
  grow(bytes: number): void {
    this.texts.capacity = Math.min(this.texts.capacity + bytes, this.capacity * 0.875)
  }

  private keep(rev: number, text: CachedText): CachedText {
    const { texts } = this
    this.grow(Math.max(0, workingSet(text.bytes.length) - texts.capacity))
    texts.set(rev, text)
    return text
  }

  private memoryFor(size: number): Uint8Array {
    const memory = this.spare.pop()
    this.spareBytes -= memory?.length ?? 0
    if (memory && memory.length >= size && memory.length <= 2 * size + 1024) return memory
    // The slack lets a slightly longer revision reuse this memory.
    return allocate(size + Math.min(size >>> 4, 2 ** 20) + 128)
  }

  recycle({ memory, isPinned }: CachedText): void {
    if (isPinned || this.spareBytes + memory.length > this.capacity / 8 || this.spare.length >= 1024) return
    this.spare.push(memory)
    this.spareBytes += memory.length
  }
}
