import { joiningExtents } from "@revlog/core/internal"

/** The `source` of bytes that lie in the plain object that has their file's name. */
export const plainSource = "plain"

/** A run of a file's bytes, and where it is kept. */
export interface Extent {
  /** A segment's id, or `plainSource`. */
  readonly source: string
  readonly offset: number
  readonly length: number
}

export const joinExtents: (extents: ReadonlyArray<Extent>) => Array<Extent> = joiningExtents("source")
