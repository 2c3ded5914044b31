import type { StoreFailure } from "@revlog/core"
import { lengthOf, sliceExtents } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { concatUint8Arrays } from "uint8array-extras"
import type { Bucket } from "../bucket/Bucket.js"
import type { Extent } from "../format/extents.js"
import { type Maker, newSegmentId, partName } from "../format/names.js"
import type { Root } from "../format/Root.js"

/** The most that is buffered, and so the most that one request uploads. */
export const maxSegmentSize = 32 * 1024 * 1024

/** A file being written. Its bytes are these three, in order. */
export interface PendingFile {
  /** Bytes that it already had in segments. */
  kept: ReadonlyArray<Extent>
  added: Array<Extent>
  /** Not uploaded yet. */
  pending: Array<Uint8Array>
}

export const pendingFileSize = (file: PendingFile): number =>
  lengthOf(file.kept) + lengthOf(file.added) + lengthOf(file.pending)

/**
 * Buffers new bytes for some files, and uploads them as segments that no root links yet. One segment serves several
 * files.
 */
export class SegmentWriter {
  readonly files = new Map<string, PendingFile>()
  /** The sizes of the segments uploaded. */
  readonly segments = new Map<string, number>()
  private buffered = 0

  constructor(
    private readonly bucket: Bucket,
    private readonly key: string,
    private readonly maker: Maker,
    readonly base: Root
  ) {}

  get pendingSize(): number {
    return this.buffered
  }

  /** Starts a file afresh, with bytes that are already stored. */
  reset(name: string, kept: ReadonlyArray<Extent> = [], tail?: Uint8Array): PendingFile {
    this.remove(name)
    const file = { kept, added: [], pending: tail ? [tail] : [] }
    this.buffered += tail?.length ?? 0
    this.files.set(name, file)
    return file
  }

  remove(name: string): void {
    this.buffered -= lengthOf(this.files.get(name)?.pending ?? [])
    this.files.delete(name)
  }

  truncate(file: PendingFile, size: number): void {
    const addedStart = lengthOf(file.kept)
    const pendingStart = addedStart + lengthOf(file.added)
    const pending = concatUint8Arrays(file.pending).subarray(0, Math.max(size - pendingStart, 0))
    this.buffered -= lengthOf(file.pending) - pending.length
    file.kept = sliceExtents(file.kept, 0, size)
    file.added = sliceExtents(file.added, 0, size - addedStart)
    file.pending = [pending]
  }

  /** Copies `bytes`, and uploads a segment whenever one is full. */
  append(file: PendingFile, bytes: Uint8Array): Effect.Effect<void, StoreFailure> {
    return Effect.suspend(() => {
      const part = new Uint8Array(bytes.subarray(0, Math.max(maxSegmentSize - this.buffered, 0)))
      file.pending.push(part)
      this.buffered += part.length
      if (part.length === bytes.length) return Effect.void
      return Effect.andThen(this.flush(), this.append(file, bytes.subarray(part.length)))
    })
  }

  /**
   * Moves the bytes at the files' ends out of a segment and back into the buffer, so that they are merged into the next
   * one.
   */
  reclaim(id: string, segment: Uint8Array): void {
    for (const file of this.files.values()) {
      while (file.added.length === 0 && file.kept.at(-1)?.source === id) {
        const { offset, length } = file.kept.at(-1)!
        file.kept = file.kept.slice(0, -1)
        file.pending.unshift(segment.subarray(offset, offset + length))
        this.buffered += length
      }
    }
  }

  /** Uploads all pending bytes as one segment. */
  flush(): Effect.Effect<void, StoreFailure> {
    return Effect.suspend(() => {
      if (this.buffered === 0) return Effect.void
      const source = newSegmentId(this.maker, this.base.epochs[this.maker])
      const segment = concatUint8Arrays([...this.files.values()].flatMap((file) => file.pending))
      let offset = 0
      for (const file of this.files.values()) {
        const length = lengthOf(file.pending)
        if (length > 0) file.added.push({ source, offset, length })
        file.pending = []
        offset += length
      }
      this.buffered = 0
      this.segments.set(source, segment.length)
      const { bucket, key, base } = this
      return Effect.map(bucket.put(partName(key, source), segment), () =>
        bucket.segments.addWritten({ key, generation: base.generation }, source, segment, base.segments.size > 0)
      )
    })
  }

  /** Whether `root` may still link the uploaded segments. If not, gc may have deleted them. */
  isLinkableIn(root: Root): boolean {
    return this.segments.size === 0 || root.epochs[this.maker] === this.base.epochs[this.maker]
  }

  /** Deletes what was uploaded, once it is sure that no root will use it. What this misses, gc finds. */
  discard(): Effect.Effect<void> {
    const deleteOnce = (id: string) => Effect.ignore(this.bucket.delete(partName(this.key, id), 1))
    return Effect.forEach(this.segments.keys(), deleteOnce, { concurrency: 16, discard: true })
  }
}
