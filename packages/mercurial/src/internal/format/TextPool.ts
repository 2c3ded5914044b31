import * as Result from "#effect/Result"
import { Delta, type Node } from "@revlog/core"
import { wholeTextIn } from "@revlog/core/internal"
import { LRUCache } from "lru-cache"

/** A text, in `memory` if that can be used again. */
interface Kept {
  readonly text: Uint8Array
  readonly memory: Uint8Array | undefined
}

const maxTexts = 64
const noBytes = new Uint8Array()

const weightOf = ({ text, memory = text }: Kept): number => memory.length + 256

/** Sizes are rounded up by no more than an eighth, so that texts which are alike can take each other's memory. */
const roomFor = (size: number): number => {
  const step = 2 ** Math.max(10, 28 - Math.clz32(size))
  return Math.ceil(size / step) * step
}

/** The texts of this many last revisions are kept, since the next batch is likely to build on them or their bases. */
const keptForNext = 16

/** For each node, the last revision that needs its text, if that is not near the end. */
export const lastUsesIn = <A extends { readonly node: Node; readonly base: Node }>(
  revisions: ReadonlyArray<A>
): Map<Node, A> | undefined => {
  if (revisions.length <= keptForNext) return undefined
  const uses = new Map<Node, A>()
  for (const revision of revisions) uses.set(revision.base, revision).set(revision.node, revision)
  for (const { base, node } of revisions.slice(-keptForNext)) for (const it of [base, node]) uses.delete(it)
  return uses
}

/**
 * An LRU cache of the texts of a run of deltas, which reuses their memory. A text is valid until the next one is added.
 */
export class TextPool<Name extends string | number> {
  private readonly kept: LRUCache<Name, Kept>
  /** Spare memory, by size. Fresh pages cost more than hashing them does. */
  private readonly spares = new Map<number, Array<Uint8Array>>()
  private spareBytes = 0

  /** Spare memory adds up to a third to `maxBytes`. */
  constructor(private readonly maxBytes = 24 * 2 ** 20) {
    this.kept = new LRUCache({
      max: maxTexts,
      maxSize: maxBytes,
      // The newest text always stays, however large it is.
      sizeCalculation: (kept) => Math.min(weightOf(kept), maxBytes),
      dispose: ({ memory }, _, reason) => reason !== "set" && memory && this.recycle(memory)
    })
  }

  clear(): void {
    this.kept.clear()
  }

  has(name: Name): boolean {
    return this.kept.has(name)
  }

  /** Gives a cached text. `undefined` stands for the empty text. */
  get(name: Name | undefined): Uint8Array {
    return name === undefined ? noBytes : this.kept.get(name)!.text
  }

  /** Applies deltas to a base. The text may be a view of the delta. */
  apply(base: Uint8Array, deltas: ReadonlyArray<Uint8Array>): Result.Result<Kept, Delta.BadDelta> {
    const whole = base.length === 0 && wholeTextIn(deltas[0]!)
    if (whole) return Result.succeed({ text: whole, memory: undefined })
    let memory: Uint8Array | undefined
    const allocate = (size: number): Uint8Array => (memory = this.take(roomFor(size)))
    return Result.map(Delta.applyAll(base, deltas, allocate), (text) => ({ text, memory }))
  }

  keep(name: Name, kept: Kept): Uint8Array {
    this.kept.set(name, kept)
    return kept.text
  }

  /** Drops a text, and keeps its memory for the next one. */
  release(name: Name): void {
    this.kept.delete(name)
  }

  private recycle(memory: Uint8Array): void {
    if (this.spareBytes > this.maxBytes / 3) {
      this.spares.clear()
      this.spareBytes = 0
    }
    const alike = this.spares.get(memory.length)
    if (alike) alike.push(memory)
    else this.spares.set(memory.length, [memory])
    this.spareBytes += memory.length
  }

  private take(size: number): Uint8Array {
    const spare = this.spares.get(size)?.pop()
    if (spare) this.spareBytes -= size
    return spare ?? new Uint8Array(size)
  }
}
