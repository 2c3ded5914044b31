/** The `source` of bytes that lie in the plain object that has their file's name. */
export const plainSource = "plain"

/** A run of a file's bytes, and where it is kept. */
export interface Extent {
  /** A segment's id, or `plainSource`. */
  readonly source: string
  readonly offset: number
  readonly length: number
}

/** The extents that hold bytes `start` to `end` of a file, as far as it has them. */
export const sliceExtents = (extents: ReadonlyArray<Extent>, start: number, end = Infinity): Array<Extent> => {
  const slice: Array<Extent> = []
  let position = 0
  for (const { source, offset, length } of extents) {
    const from = Math.max(start - position, 0)
    const to = Math.min(end - position, length)
    if (from < to) slice.push({ source, offset: offset + from, length: to - from })
    position += length
  }
  return slice
}

/** Joins neighbours that one request can read. */
export const joinExtents = (extents: ReadonlyArray<Extent>): Array<Extent> => {
  const joined: Array<Extent> = []
  for (const extent of extents) {
    const last = joined.at(-1)
    if (last?.source === extent.source && last.offset + last.length === extent.offset)
      joined[joined.length - 1] = { ...last, length: last.length + extent.length }
    else joined.push(extent)
  }
  return joined
}
