import { allocate } from "#platform"
import { RevisionCache } from "./RevisionCache.js"

/** A stored text in the cache's own memory. It may be overwritten once it has been dropped. */
export interface CachedText {
  readonly bytes: Uint8Array
  readonly memory: Uint8Array
  /** Whether it is known to match its node. */
  isChecked: boolean
}

/** Recent texts. It reuses the memory of those it drops, since fresh pages cost far more than filling them. */
export class TextCache {
  private readonly texts: RevisionCache<CachedText>
  private readonly spare: Array<Uint8Array> = []
  private spareBytes = 0

  constructor(private readonly capacity: number) {
    this.texts = new RevisionCache(
      capacity * 0.875,
      ({ memory }) => memory.length,
      ({ memory }) => this.recycle(memory)
    )
  }

  peek(rev: number): CachedText | undefined {
    return this.texts.peek(rev)
  }

  get(rev: number): CachedText | undefined {
    return this.texts.get(rev)
  }

  /** Adds the text of `rev`. Nothing is dropped until `fill` has written it, so `fill` may read other texts. */
  add(rev: number, size: number, fill: (bytes: Uint8Array) => void): CachedText {
    const memory = this.memoryFor(size)
    const text = { bytes: memory.subarray(0, size), memory, isChecked: false }
    fill(text.bytes)
    this.texts.set(rev, text)
    return text
  }

  delete(rev: number): void {
    this.texts.delete(rev)
  }

  private memoryFor(size: number): Uint8Array {
    const memory = this.spare.pop()
    this.spareBytes -= memory?.length ?? 0
    if (memory && memory.length >= size && memory.length <= 2 * size + 1024) return memory
    // With room for the next revisions to be a little longer.
    return allocate(size + Math.min(size >>> 4, 2 ** 20) + 128)
  }

  private recycle(memory: Uint8Array): void {
    if (this.spareBytes + memory.length > this.capacity / 8 || this.spare.length >= 1024) return
    this.spare.push(memory)
    this.spareBytes += memory.length
  }
}
