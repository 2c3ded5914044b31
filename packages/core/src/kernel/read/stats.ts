import type { Compression } from "../chunk/chunk.js"
import { encodeDocket, PARTS } from "../format/docket.js"
import { sizesOf } from "../view/Container.js"
import type { View } from "../view/View.js"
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

/** The files that exist, the key first, with the bytes of each that belong to whole revisions. */
export const filesOf = ({
  container,
  extent,
  exists,
  hasHeader,
  found
}: View): Array<{ file: string; size: number }> => {
  const { key, header, docket, files } = container
  const sizes = sizesOf(container, extent)
  const parts = PARTS.filter((part) => found[part] !== undefined).map((part) => ({
    file: files[part]!,
    size: sizes[part]
  }))
  if (!docket || !exists) return parts
  return [{ file: key, size: hasHeader ? encodeDocket(header.format.version, docket).length : 0 }, ...parts]
}

export const statsOfRevision = (reader: TextReader, rev: number): RevisionStats => {
  const { index, caches } = reader.view
  const chain = caches.contents.chains.of(rev)
  reader.work += index.chunkLength(rev)
  return {
    rev,
    size: index.size(rev) < 0 ? reader.storedText(rev).bytes.length : index.size(rev),
    chunkLength: index.chunkLength(rev),
    kind: chain.root === rev ? "full" : chain.snapshot === rev ? "snapshot" : "delta",
    chainLength: chain.length,
    chainBytes: chain.bytes,
    span: index.chunkEnd(rev) - index.offset(chain.root),
    compression: reader.chunks.compression(rev)
  }
}
