import type { ByteRange } from "./ByteRange.js"

/**
 * Joins ranges into few reads. Other branches leave gaps in a delta chain, and reading through a gap costs less than
 * another request, so the narrowest gaps are read through until `maxWaste` bytes are spent on them.
 */
export const coalesce = (ranges: ReadonlyArray<ByteRange>, maxWaste: number): Array<ByteRange> => {
  const sorted = ranges.toSorted((a, b) => a.start - b.start)
  const gaps = sorted.slice(1).map((range, i) => ({ before: i + 1, width: Math.max(0, range.start - sorted[i]!.end) }))
  const bridged = new Set<number>()
  let waste = 0
  for (const { before, width } of gaps.sort((a, b) => a.width - b.width)) {
    waste += width
    if (waste > maxWaste) break
    bridged.add(before)
  }
  const reads: Array<{ start: number; end: number }> = []
  sorted.forEach(({ start, end }, i) => {
    const last = reads.at(-1)
    if (last && bridged.has(i)) last.end = Math.max(last.end, end)
    else reads.push({ start, end })
  })
  return reads
}
