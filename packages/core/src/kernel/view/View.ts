import { ByteBuffer } from "../bytes/ByteBuffer.js"
import { type Damage, Failure, type Flaw } from "../Failure.js"
import { type Part, type PerPart, perPart } from "../format/docket.js"
import { hasDeltaInfo, hasGeneralDelta, isInline } from "../format/header.js"
import { RevlogIndex } from "../index/RevlogIndex.js"
import { Caches } from "./Caches.js"
import { type Container, emptyExtent, type Extent, sizesOf } from "./Container.js"
import type { Settings } from "./Settings.js"

/** The sizes that the files really have; `undefined` for a missing one. */
export type Found = PerPart<number | undefined>

/**
 * A revlog at one moment. What it shows never changes.
 *
 * Views that differ only by appends share their buffers and caches, and each looks no further than its own `extent`.
 * Only the longest of them may append in place: see `growable`.
 */
export interface View {
  readonly settings: Settings
  readonly container: Container
  readonly extent: Extent
  readonly index: RevlogIndex
  /** The data from `heldStart` on: all of it if the revlog is inline, else that of a draft. */
  readonly held: ByteBuffer
  readonly heldStart: number
  readonly caches: Caches
  readonly exists: boolean
  /** False while the key is missing or empty, and the format is only that of its first write. */
  readonly hasHeader: boolean
  readonly found: Found
  readonly damage: Damage | undefined
  /** A clause that ends every report of damage, if its cause can be guessed. */
  readonly likelyCause: string
}

export const corrupt = ({ container, likelyCause }: View, part: Part, { rev, reason, detail }: Flaw): Damage => {
  const { key, files } = container
  return new Failure("CorruptRevlog", {
    key,
    file: files[part] ?? files.index,
    rev,
    reason,
    detail: detail + likelyCause
  })
}

/** Takes `entries` over. */
export const newIndex = ({ header }: Container, entries?: Uint8Array): RevlogIndex =>
  new RevlogIndex(header.format.entries, hasGeneralDelta(header), hasDeltaInfo(header), entries)

// These two are made for each revision and each open, where a spread would cost more than the rest of the work.

export const variantOf = (view: View, extent: Extent, held = view.held, caches = view.caches): View => {
  const { settings, container, index, heldStart, exists, hasHeader, found, damage, likelyCause } = view
  return { settings, container, extent, index, held, heldStart, caches, exists, hasHeader, found, damage, likelyCause }
}

const exactly = (container: Container, extent: Extent): Found => {
  const sizes = sizesOf(container, extent)
  return perPart((part) => (container.files[part] === undefined ? undefined : sizes[part]))
}

/** `view`, once the files of `container` hold `extent` of it: exactly that, unless they were `found` otherwise. */
export const storedAs = (
  view: View,
  container: Container,
  extent: Extent,
  found = exactly(container, extent)
): View => {
  const inline = isInline(container.header)
  return {
    settings: view.settings,
    container,
    extent,
    index: view.index,
    held: inline ? view.held : new ByteBuffer(),
    heldStart: inline ? 0 : extent.data,
    caches: view.caches,
    exists: container.docket !== undefined || found.index !== undefined,
    hasHeader: extent.revisions > 0 || container.docket !== undefined,
    found,
    damage: undefined,
    likelyCause: view.likelyCause
  }
}

const nothingFound: Found = perPart(() => undefined)

/** A view that shares nothing with any other, and has no files yet. It takes `index` and `held` over. */
export const newView = (
  settings: Settings,
  container: Container,
  index = newIndex(container),
  held = new ByteBuffer()
): View => ({
  settings,
  container,
  extent: emptyExtent,
  index,
  held,
  heldStart: 0,
  caches: new Caches(index, settings.cacheSize),
  exists: false,
  hasHeader: false,
  found: nothingFound,
  damage: undefined,
  likelyCause: ""
})

/** A view with no revisions, whose first write makes the files of `container`. */
export const emptyView = (settings: Settings, container: Container, exists: boolean): View => ({
  ...newView(settings, container),
  exists,
  found: { index: exists && !container.docket ? 0 : undefined, data: undefined, sidedata: undefined }
})

/** `view` itself, unless a longer one shares its buffers. Then it is an equal view with buffers of its own. */
export const growable = (view: View): View => {
  const { settings, container, extent, held, heldStart } = view
  if (view.index.length === extent.revisions) return view
  const index = newIndex(container, view.index.entryBytes(0, extent.revisions).slice())
  const ownHeld = new ByteBuffer(held.subarray(0, extent.data - heldStart).slice())
  return { ...view, index, held: ownHeld, caches: new Caches(index, settings.cacheSize) }
}

/** How many revisions from the start have the same entries in both, byte for byte. */
export const sameEntries = (a: View, b: View): number => {
  const limit = Math.min(a.extent.revisions, b.extent.revisions)
  return a.index === b.index ? limit : a.index.sameEntries(b.index, limit)
}

/** How many revisions from the start have the same nodes in both. */
export const sameNodes = (a: View, b: View): number => {
  const limit = Math.min(a.extent.revisions, b.extent.revisions)
  let rev = sameEntries(a, b)
  while (rev < limit && a.index.hasNode(rev, b.index.nodeOf(rev))) rev++
  return rev
}
