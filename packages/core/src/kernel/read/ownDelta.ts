/** What the chunk of one revision holds, apart from its chain. */
import type { ByteRange } from "../bytes/ByteRange.js"
import { forEachHunk, hasHunksOver, MANY_HUNKS } from "../delta/hunks.js"
import type { TextReader } from "./TextReader.js"

/** The delta of `rev` on its own, without its base's text. */
export const ownDelta = ({ view, chunks }: TextReader, rev: number, stored?: Uint8Array): Uint8Array => {
  const { index, caches, settings } = view
  const base = index.deltaBase(rev)
  const baseSize = base < 0 ? 0 : index.size(base) < 0 ? settings.maxTextSize : index.size(base)
  return caches.contents.deltas.peek(rev) ?? chunks.delta(rev, baseSize, stored)
}

/** Where the bytes of each hunk land in the new text, of `size` bytes. Too many hunks count as one for all of it. */
const writtenRanges = (delta: Uint8Array, size: number): Array<ByteRange> => {
  if (hasHunksOver(delta, MANY_HUNKS)) return [{ start: 0, end: size }]
  const ranges: Array<ByteRange> = []
  let growth = 0
  forEachHunk(delta, (start, end, _at, length) => {
    ranges.push({ start: start + growth, end: start + growth + length })
    growth += length - (end - start)
  })
  return ranges
}

/** The ranges of the text of `rev` that come from its own chunk. */
export const writtenBy = (reader: TextReader, rev: number, size: number): Array<ByteRange> =>
  reader.view.index.deltaBase(rev) === rev ? [{ start: 0, end: size }] : writtenRanges(ownDelta(reader, rev), size)
