import { maxSegmentSize } from "./SegmentWriter.js"

/** Below this size, uploading a segment again costs less than another request by every reader. */
const smallSegment = 128 * 1024
/** A key without companions, such as an inline revlog, is read whole. It stays in one segment up to this size. */
const smallLoneSegment = 2 * 1024 * 1024
/** Limits the latency that a merge adds to a commit. Larger merges are left to gc. */
const maxMergedSize = maxSegmentSize / 2

/**
 * How many of the newest segments to merge with `incoming` bytes, given all sizes, oldest first.
 *
 * Each segment but the newest stays at most half the size of the one before, so their number is logarithmic, and so
 * are the times that a byte is uploaded. As in skew binary counting, a carry takes one step a commit: no commit reads
 * more than two segments.
 */
export const segmentsToMerge = (sizes: ReadonlyArray<number>, incoming: number, fileCount: number): number => {
  const small = fileCount === 1 ? smallLoneSegment : smallSegment
  const [previous, last] = [sizes.at(-2) ?? Infinity, sizes.at(-1) ?? Infinity]
  if (previous < Math.max(2 * last, small) && previous + last + incoming <= maxMergedSize) return 2
  return last < small && last + incoming <= maxMergedSize ? 1 : 0
}
