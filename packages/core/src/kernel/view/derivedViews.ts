/** Views that are made from another, for copies, cuts and checks. */
import { ByteBuffer } from "../bytes/ByteBuffer.js"
import { isInline } from "../format/header.js"
import { Caches } from "./Caches.js"
import { type Container, newContainer, type Totals, totalsOf } from "./Container.js"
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
