/** Views that are made from another, for copies, cuts and checks. */
import { ByteBuffer } from "../bytes/ByteBuffer.js"
import { isInline } from "../format/header.js"
import { Caches } from "./Caches.js"
import { type Container, type Extent, extentOf, newContainer } from "./Container.js"
import type { Settings } from "./Settings.js"
import { emptyView, newIndex, newView, storedAs, variantOf, type View } from "./View.js"

/** The view of files to which `extent` of `source` has just been written. It shares nothing with `source`. */
export const viewOfCopy = (source: View, settings: Settings, container: Container, extent: Extent): View => {
  // An empty file has no header to keep a format in.
  if (extent.revisions === 0 && !container.docket) return emptyView(settings, newContainer(settings), true)
  const index = newIndex(container, source.index.entryBytes(0, extent.revisions).slice())
  const held = new ByteBuffer(isInline(container.header) ? source.held.subarray(0, extent.data).slice() : undefined)
  return storedAs(newView(settings, container, index, held), container, extent)
}

export const withoutCaches = (view: View): View =>
  variantOf(view, view.extent, view.held, new Caches(view.index, view.settings.cacheSize))

/** As if `view` ended after `length` revisions. */
export const firstRevisions = (view: View, length: number): View =>
  length >= view.extent.revisions ? view : { ...view, extent: extentOf(view.container, view.index, length) }
