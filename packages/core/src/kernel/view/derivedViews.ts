/** What is derived from a view: its files, and other views for copies, cuts and checks. */
import { ByteBuffer } from "../bytes/ByteBuffer.js"
import { docketSize, PARTS } from "../format/docket.js"
import { isInline } from "../format/header.js"
import { Caches } from "./Caches.js"
import { type Container, newContainer, sizesOf, type Totals, totalsOf } from "./Container.js"
import type { Settings } from "./Settings.js"
import { emptyView, newIndex, newView, storedAs, variantOf, type View } from "./View.js"

/** The view of files to which `totals` of `source` has just been written. It shares nothing with `source`. */
export const viewOfCopy = (source: View, settings: Settings, container: Container, totals: Totals): View => {
  // An empty file has no header to keep a format in.
  if (totals.revisions === 0 && !container.docket) return emptyView(settings, newContainer(settings), true)
  const index = newIndex(container, source.index.entryBytes(0, totals.revisions).slice())
  const buffered = new ByteBuffer(
    isInline(container.header) ? source.buffered.subarray(0, totals.data).slice() : undefined
  )
  return storedAs(newView(settings, container, index, buffered), container, totals)
}

export const withoutCaches = (view: View): View =>
  variantOf(view, view.totals, view.buffered, new Caches(view.index, view.settings.cacheSize))

/** As if `view` ended after `length` revisions. */
export const firstRevisions = (view: View, length: number): View =>
  length >= view.totals.revisions ? view : { ...view, totals: totalsOf(view.container, view.index, length) }

/** The files that exist, the key first, with the bytes of each that belong to whole revisions. */
export const filesOf = ({
  container,
  totals,
  exists,
  hasHeader,
  found
}: View): Array<{ file: string; size: number }> => {
  const { key, docket, files } = container
  const sizes = sizesOf(container, totals)
  const parts = PARTS.filter((part) => found[part] !== undefined).map((part) => ({
    file: files[part]!,
    size: sizes[part]
  }))
  if (!docket || !exists) return parts
  return [{ file: key, size: hasHeader ? docketSize(docket) : 0 }, ...parts]
}
