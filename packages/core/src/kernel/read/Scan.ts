import type { ByteRange } from "../bytes/ByteRange.js"
import type { View } from "../view/View.js"
import type { ReadAhead, TextReader } from "./TextReader.js"
import { hashMismatch } from "./texts.js"

/** Consecutive revisions, clipped to those that exist. */
export interface RevisionRange {
  /** The first revision. Default 0. */
  readonly start?: number | undefined
  /** The first revision left out. Default: the length. */
  readonly end?: number | undefined
}

/**
 * A batch ends at either limit. They are large enough to hide the cost of an effect, and to keep a second core busy.
 */
const BATCH_BYTES = 2 * 2 ** 20
const BATCH_REVISIONS = 1024

export const clip = ({ totals }: View, range?: RevisionRange): { readonly start: number; readonly end: number } => {
  // Without `| 0`, V8 may hold these as floats, and then deoptimises every function that takes a revision.
  const within = (rev: number): number => Math.max(0, Math.min(Math.ceil(rev), totals.revisions)) | 0
  const start = within(range?.start ?? 0)
  return { start, end: Math.max(start, within(range?.end ?? Infinity)) }
}

/** Visits revisions in order, a batch at a time. It reads ahead, and caches only the texts that later deltas need. */
export class Scan<A> implements ReadAhead {
  /** The next revision to visit. */
  rev: number
  readonly data: ByteRange
  private readonly start: number
  private readonly end: number
  /** For each revision from `start` on, the last one whose delta is against it. */
  private readonly lastUse: Int32Array

  constructor(
    private readonly view: View,
    range: RevisionRange | undefined,
    private readonly visit: (reader: TextReader, rev: number) => A
  ) {
    const { index } = view
    const { start, end } = clip(view, range)
    this.rev = this.start = start
    this.end = end
    this.data = start === end ? { start: 0, end: 0 } : { start: index.offset(start), end: index.chunkEnd(end - 1) }
    this.lastUse = new Int32Array(end - start)
    for (let rev = start; rev < end; rev++) {
      const base = index.deltaBase(rev)
      if (base >= start && base < rev) this.lastUse[base - start] = rev
    }
  }

  get isDone(): boolean {
    return this.rev >= this.end
  }

  /** Whether no later delta needs the text of `rev`. The last text always stays, for a further scan or an add. */
  isDoneWith(rev: number): boolean {
    return this.lastUse[rev - this.start] === 0 && rev < this.end - 1
  }

  /** Visits one revision or more, and returns their results. `reader` must have this scan as its read-ahead. */
  visitBatch(reader: TextReader): Array<A> {
    const first = this.rev
    const batch: Array<A> = []
    try {
      do {
        batch.push(this.visit(reader, this.rev))
        this.release(this.rev++)
      } while (!this.isDone && batch.length < BATCH_REVISIONS && reader.work < BATCH_BYTES)
    } catch (thrown) {
      // The results so far are delivered first. The next batch then throws the same at its start.
      if (batch.length === 0) throw thrown
    }
    // Collects the newest first, since the hash thread has not begun those.
    for (const { rev, digest } of reader.deferred!.splice(0).reverse()) {
      const mismatch = hashMismatch(this.view, rev, digest())
      if (mismatch && rev === first) throw mismatch
      if (mismatch) batch.length = (this.rev = rev) - first
    }
    return batch
  }

  private release(rev: number): void {
    const { index, caches } = this.view
    const base = index.deltaBase(rev)
    if (base >= this.start && base < rev && this.lastUse[base - this.start] === rev) caches.contents.texts.delete(base)
    if (this.isDoneWith(rev)) caches.contents.texts.delete(rev)
    caches.contents.deltas.delete(rev)
  }
}
