/** A run of a file's bytes, at `offset` in whatever holds it. */
interface Extent {
  readonly offset: number
  readonly length: number
}

export const lengthOf = (parts: ReadonlyArray<{ readonly length: number }>): number =>
  parts.reduce((sum, { length }) => sum + length, 0)

/** The extents that hold bytes `start` to `end` of a file, as far as it has them. */
export const sliceExtents = <A extends Extent>(extents: ReadonlyArray<A>, start: number, end = Infinity): Array<A> => {
  const slice: Array<A> = []
  let position = 0
  for (const extent of extents) {
    const [from, to] = [Math.max(start - position, 0), Math.min(end - position, extent.length)]
    if (from < to) slice.push({ ...extent, offset: extent.offset + from, length: to - from })
    position += extent.length
  }
  return slice
}

/** Makes a function that joins the neighbours which lie end to end. `holder` is the field that says where an extent lies. */
export const joiningExtents =
  <A extends Extent>(holder: keyof A) =>
  (extents: ReadonlyArray<A>): Array<A> => {
    const joined: Array<A> = []
    for (const extent of extents) {
      const last = joined.at(-1)
      if (last && last[holder] === extent[holder] && last.offset + last.length === extent.offset)
        joined[joined.length - 1] = { ...last, length: last.length + extent.length }
      else joined.push(extent)
    }
    // An array that has grown has room for many more, and there is one for each file.
    return joined.slice()
  }
