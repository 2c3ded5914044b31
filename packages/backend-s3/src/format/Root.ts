import { lengthOf } from "@revlog/core/internal"
import type { Extent } from "./extents.js"
import type { Maker } from "./names.js"

/** A file is its extents, then its tail, which the root itself holds. */
export interface StoredFile {
  readonly extents: ReadonlyArray<Extent>
  readonly tail: Uint8Array
}

export interface PlainObject {
  readonly etag: string
  readonly size: number
}

/** The root: the full state of a key and its companions. Files are named by `nameInRoot`. */
export interface Root {
  /**
   * A new segment may be linked only while its maker's epoch is the one in its id. So an unlinked segment of a past
   * epoch is certainly garbage. Every write of a root raises an epoch, so no ETag ever repeats.
   */
  readonly epochs: Readonly<Record<Maker, number>>
  /** The number of commits. A write by gc does not count. */
  readonly commits: number
  /** The ids of the latest commits, newest first. They tell a writer whose reply was lost whether its commit landed. */
  readonly recent: ReadonlyArray<string>
  /** The id of the latest commit that did more than append. */
  readonly generation: string
  /** Whether a companion that is not named here may be a plain object. */
  readonly adopted: boolean
  /** The plain objects that commits have edited, and so taken over. */
  readonly plain: ReadonlyMap<string, PlainObject>
  /** The sizes of the segments in use, oldest first. */
  readonly segments: ReadonlyMap<string, number>
  readonly files: ReadonlyMap<string, StoredFile>
}

export const emptyRoot: Root = {
  epochs: { w: 0, c: 0 },
  commits: 0,
  recent: [],
  generation: "none",
  adopted: false,
  plain: new Map(),
  segments: new Map(),
  files: new Map()
}

export const sizeOf = (file: StoredFile): number => lengthOf(file.extents) + file.tail.length

export const raiseEpoch = (root: Root, maker: Maker): Root => ({
  ...root,
  epochs: { ...root.epochs, [maker]: root.epochs[maker] + 1 }
})

/** Gives a root new files, and those of `segments` that they use. */
export const withFiles = (root: Root, files: Root["files"], segments: Iterable<readonly [string, number]>): Root => {
  const used = new Set([...files.values()].flatMap((file) => file.extents.map((extent) => extent.source)))
  return { ...root, files, segments: new Map([...segments].filter(([id]) => used.has(id))) }
}
