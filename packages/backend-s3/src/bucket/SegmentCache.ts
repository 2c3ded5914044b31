import type { ByteRange } from "@revlog/core"
import { LRUCache } from "lru-cache"

interface Piece {
  readonly segment: string
  readonly start: number
  readonly bytes: Uint8Array
}

/** One generation of a key. */
export interface Generation {
  readonly key: string
  readonly generation: string
}

interface Known {
  readonly generation: string
  /** The least recently used first. */
  readonly pieces: ReadonlyArray<Piece>
}

const capacity = 16 * 2 ** 20
/** A longer read is usually part of a scan, and is not cached. */
const maxPiece = 3 * 2 ** 20
const maxPiecesOfKey = 64
const overhead = 256

const costOf = (pieces: ReadonlyArray<Piece>): number =>
  pieces.reduce((sum, { bytes }) => sum + bytes.length + overhead, overhead)

/**
 * Caches the bytes read from segments, which never change. Only the latest generation of a key is kept, since a
 * truncation may have been meant to erase the others.
 */
export class SegmentCache {
  private readonly byKey = new LRUCache<string, Known>({
    maxSize: capacity,
    sizeCalculation: ({ pieces }) => costOf(pieces)
  })

  see({ key, generation }: Generation): void {
    this.byKey.set(key, { generation, pieces: this.piecesOf({ key, generation }) ?? [] })
  }

  /** Returns a copy. */
  get(of: Generation, segment: string, { start, end }: ByteRange): Uint8Array | undefined {
    const pieces = this.piecesOf(of) ?? []
    const piece = pieces.find((it) => it.segment === segment && it.start <= start && end <= it.start + it.bytes.length)
    if (!piece) return undefined
    this.byKey.set(of.key, { generation: of.generation, pieces: [...pieces.filter((other) => other !== piece), piece] })
    return piece.bytes.slice(start - piece.start, end - piece.start)
  }

  /** Keeps a copy. */
  add(of: Generation, segment: string, start: number, bytes: Uint8Array): void {
    const old = this.piecesOf(of)
    if (!old || bytes.length > maxPiece) return
    const pieces = [...old, { segment, start, bytes: new Uint8Array(bytes) }]
    while (pieces.length > maxPiecesOfKey || costOf(pieces) > capacity / 2) pieces.shift()
    this.byKey.set(of.key, { generation: of.generation, pieces })
  }

  /**
   * Caches an uploaded segment, but only if the key has been read or its segments are being merged. Much is written
   * once and never read.
   */
  addWritten(of: Generation, segment: string, bytes: Uint8Array, isMerged: boolean): void {
    if (isMerged || this.piecesOf(of)?.length) this.add(of, segment, 0, bytes)
  }

  drop(key: string): void {
    this.byKey.delete(key)
  }

  private piecesOf({ key, generation }: Generation): ReadonlyArray<Piece> | undefined {
    const known = this.byKey.peek(key)
    return known?.generation === generation ? known.pieces : undefined
  }
}
