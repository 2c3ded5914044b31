/** Between a view's buffers and its index file, which has the header too and, if it is inline, the chunks. */
import { createView } from "@noble/hashes/utils.js"
import { copyBytes } from "../bytes/bytes.js"
import { headerLayout, isInline } from "../format/header.js"
import { type Container, sizesOf, type Totals } from "./Container.js"
import type { View } from "./View.js"

/** Adds the whole revisions in `file` to the buffers of a growable view. */
export const appendIndexFile = ({ container, index, buffered }: View, file: Uint8Array): void => {
  const inline = isInline(container.header)
  if (inline) buffered.reserve(file.length)
  for (let at = 0; at + index.entrySize <= file.length;) {
    const rev = index.length
    index.appendStored(file, at)
    at += index.entrySize
    if (!inline) continue
    const length = index.chunkLength(rev)
    if (length < 0 || at + length > file.length || index.hasNode(rev)) return index.truncate(rev)
    buffered.append(file.subarray(at, (at += length)))
  }
}

/** What the index file of `container` holds between two extents of a view. */
export const encodeIndexFile = (
  { index, buffered }: View,
  container: Container,
  from: Totals,
  to: Totals
): Uint8Array => {
  const { header, docket } = container
  const bytes = new Uint8Array(sizesOf(container, to).index - sizesOf(container, from).index)
  if (isInline(header)) {
    for (let rev = from.revisions, at = 0, offset = from.data; rev < to.revisions; rev++) {
      const length = index.chunkLength(rev)
      copyBytes(index.bytes, rev * index.entrySize, index.entrySize, bytes, at)
      copyBytes(buffered.bytes, offset, length, bytes, at + index.entrySize)
      at += index.entrySize + length
      offset += length
    }
  } else {
    bytes.set(index.entryBytes(from.revisions, to.revisions))
  }
  if (!docket && from.revisions === 0 && to.revisions > 0) {
    headerLayout.set(createView(bytes), 0, { flags: header.flags, version: header.format.version })
  }
  return bytes
}
