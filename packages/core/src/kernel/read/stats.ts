import type { Compression } from "../chunk/chunk.js"
import { chainsOf } from "../view/chainsOf.js"
import type { TextReader } from "./TextReader.js"

/** Where one revision's bytes go. */
export interface RevisionStats {
  readonly rev: number
  /** The length of the text. */
  readonly size: number
  /** The length of its own chunk. */
  readonly chunkLength: number
  /** A `snapshot` is a delta against a full text or another snapshot that is not a parent. */
  readonly kind: "full" | "snapshot" | "delta"
  /** The deltas that reading it applies. */
  readonly chainLength: number
  /** The stored bytes that reading it needs. */
  readonly chainBytes: number
  /** The distance from the first of those bytes to the last. */
  readonly span: number
  readonly compression: Compression
}

export const statsOfRevision = (reader: TextReader, rev: number): RevisionStats => {
  const { index } = reader.view
  const chain = chainsOf(reader.view).of(rev)
  reader.work += index.chunkLength(rev)
  return {
    rev,
    size: index.size(rev) < 0 ? reader.storedText(rev).bytes.length : index.size(rev),
    chunkLength: index.chunkLength(rev),
    kind: chain.root === rev ? "full" : chain.snapshot === rev ? "snapshot" : "delta",
    chainLength: chain.length,
    chainBytes: chain.bytes,
    span: index.chunkEnd(rev) - index.offset(chain.root),
    compression: reader.chunks.open("data", rev, reader.chunks.chunk(rev)).compression
  }
}
