import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import type { ByteRange } from "../bytes/ByteRange.js"
import type { RevisionRange } from "../revlog/api.js"
import type { ReadError } from "../revlog/RevlogError.js"
import type { History, View } from "../storage/History.js"
import { giveWay } from "../storage/waiting.js"
import { resolving } from "./suspense.js"
import { TextReader } from "./TextReader.js"
import { reportCacheUse } from "./texts.js"

/** A batch ends at either. Small enough to stay in the processor's cache, large enough to hide the cost of an effect. */
const BATCH_BYTES = 2 ** 20
const BATCH_REVISIONS = 1024

export const clip = ({ extent }: View, range?: RevisionRange): { readonly start: number; readonly end: number } => {
  const within = (rev: number): number => Math.max(0, Math.min(Math.ceil(rev) || 0, extent.revisions))
  const start = within(range?.start ?? 0)
  return { start, end: Math.max(start, within(range?.end ?? Infinity)) }
}

/** Goes through revisions in order, a batch to an effect. It reads ahead, and caches only the texts still to be built on. */
export class Scan<A> {
  /** The next revision to visit. */
  rev: number
  private readonly history: History
  private readonly start: number
  private readonly end: number
  private readonly data: ByteRange
  /** For each revision from `start` on, the last one whose delta is against it. */
  private readonly lastUse: Int32Array

  constructor(
    view: View,
    range: RevisionRange | undefined,
    private readonly visit: (reader: TextReader, rev: number) => A
  ) {
    const { index } = (this.history = view.history)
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

  /** The results for one revision or more. */
  next(): Effect.Effect<Array<A>, ReadError> {
    const reader = new TextReader(this.history, this.data)
    return giveWay.pipe(
      Effect.zipRight(resolving(() => this.visitBatch(reader))),
      Effect.tap(() => reportCacheUse(reader))
    )
  }

  private visitBatch(reader: TextReader): Array<A> {
    const batch: Array<A> = []
    try {
      do {
        batch.push(this.visit(reader, this.rev))
        this.release(this.rev++)
      } while (!this.isDone && batch.length < BATCH_REVISIONS && reader.work < BATCH_BYTES)
    } catch (thrown) {
      // What came before is delivered first. The next batch meets the same obstacle at its start.
      if (batch.length === 0) throw thrown
    }
    return batch
  }

  private release(rev: number): void {
    const { index, caches } = this.history
    const base = index.deltaBase(rev)
    if (base >= this.start && base < rev && this.lastUse[base - this.start] === rev) caches.texts.delete(base)
    // The last text stays, for a scan that goes on from here or an add on top of it.
    if (this.lastUse[rev - this.start] === 0 && !this.isDone) caches.texts.delete(rev)
    caches.deltas.delete(rev)
  }
}

export const streamOf = <A>(makeScan: () => Scan<A>): Stream.Stream<A, ReadError> =>
  Stream.suspend(() =>
    Stream.unfoldChunkEffect(makeScan(), (scan) =>
      scan.isDone
        ? Effect.succeedNone
        : Effect.map(scan.next(), (batch) => Option.some([Chunk.unsafeFromArray(batch), scan] as const))
    )
  )
