/** Core's only knowledge of crash safety: data before index when growing, and index before data when cutting. */
import { copyBytes, viewOf } from "../bytes/bytes.js"
import { encodeDocket, endingOf, PARTS, type PerPart, perPart } from "../format/docket.js"
import { headerLayout, isInline } from "../format/header.js"
import type { RevlogIndex } from "../index/RevlogIndex.js"
import { Edit, type EditBytes } from "../store/Edit.js"
import { type Container, type Extent, sizesOf } from "./Container.js"
import type { View } from "./History.js"

/** What the index file holds between two extents. `data` is all the chunks, and is needed only if they are inline. */
export const encodeIndex = (
  container: Container,
  index: RevlogIndex,
  data: Uint8Array,
  from: Extent,
  to: Extent
): Uint8Array => {
  const { header, docket } = container
  const bytes = new Uint8Array(sizesOf(container, to).index - sizesOf(container, from).index)
  if (isInline(header)) {
    for (let rev = from.revisions, at = 0, offset = from.data; rev < to.revisions; rev++) {
      const length = index.chunkLength(rev)
      copyBytes(index.bytes, rev * index.entrySize, index.entrySize, bytes, at)
      copyBytes(data, offset, length, bytes, at + index.entrySize)
      at += index.entrySize + length
      offset += length
    }
  } else {
    bytes.set(index.entryBytes(from.revisions, to.revisions))
  }
  if (!docket && from.revisions === 0 && to.revisions > 0) {
    headerLayout.set(viewOf(bytes), 0, { flags: header.flags, version: header.format.version })
  }
  return bytes
}

const docketEdits = (container: Container, extent: Extent): Array<Edit> => {
  const { key, header, docket } = container
  if (!docket) return []
  const sizes = sizesOf(container, extent)
  const files = perPart((part) => ({ ...docket.files[part], size: sizes[part] }))
  return [Edit.replace(key, encodeDocket(header.format.version, { ...docket, files }))]
}

/** Appends `content` to the files, or replaces them with it, after which they hold `extent`. */
export const writeEdits = <E = never>(
  how: "append" | "replace",
  container: Container,
  content: PerPart<EditBytes<E>>,
  extent: Extent
): Array<Edit<E>> => [
  ...PARTS.toReversed().flatMap((part) => {
    const file = container.files[part]
    return file === undefined ? [] : [Edit[how](file, content[part])]
  }),
  ...docketEdits(container, extent)
]

/** Shortens each file that is longer than `extent` needs. */
export const trimEdits = ({ container, found }: View, extent: Extent): Array<Edit> => {
  const sizes = sizesOf(container, extent)
  return PARTS.filter((part) => (found[part] ?? 0) > sizes[part]).map((part) =>
    Edit.truncate(container.files[part]!, sizes[part])
  )
}

/** Cuts the revlog back to `extent`. */
export const cutEdits = (view: View, extent: Extent): Array<Edit> => {
  const { key } = view.container
  const edits = [...docketEdits(view.container, extent), ...trimEdits(view, extent)]
  if (edits[0]?.file === key) return edits
  // Only the data is too long, but a commit must name its key.
  return [view.exists ? Edit.truncate(key, view.found.index!) : Edit.replace(key, new Uint8Array()), ...edits]
}

/** Removes the files of `old`, retired ones too, that `next` has no use for. */
export const removeEdits = ({ container: old, history }: View, next: Container): Array<Edit> => {
  const kept = new Set([next.key, ...Object.values(next.files)])
  const retired = PARTS.flatMap((part) => (old.docket?.retired[part] ?? []).map((file) => endingOf(part, file)))
  return [...Object.values(old.files), ...retired.map(history.settings.companionKey)].flatMap((file) =>
    file === undefined || kept.has(file) ? [] : [Edit.remove(file)]
  )
}
