import { ByteBuffer } from "../bytes/ByteBuffer.js"
import { type Part, type PerPart, perPart } from "../format/docket.js"
import { hasDeltaInfo, hasGeneralDelta, isInline } from "../format/header.js"
import { RevlogIndex } from "../index/RevlogIndex.js"
import { type Damage, type DamageReport, KernelError } from "../KernelError.js"
import { Caches } from "./Caches.js"
import { type Container, emptyTotals, sizesOf, type Totals } from "./Container.js"
import type { Settings } from "./Settings.js"

/** The sizes that the files really have; `undefined` for a missing one. */
export type FileSizes = PerPart<number | undefined>

/**
 * An immutable view of a revlog.
 *
 * Views that differ only by appends share their buffers and caches, and each looks no further than its own `totals`.
 * Only the longest of them may append in place: see `growable`.
 */
export interface View {
  readonly settings: Settings
  readonly container: Container
  readonly totals: Totals
  readonly index: RevlogIndex
  /** The data from `bufferedStart` on: all of it in an inline revlog, and otherwise that of a write batch. */
  readonly buffered: ByteBuffer
  readonly bufferedStart: number
  readonly caches: Caches
  readonly exists: boolean
  /** False while the key is missing or empty, and the format is only that of its first write. */
  readonly hasHeader: boolean
  readonly found: FileSizes
  readonly damage: Damage | undefined
  /** A clause that ends every report of damage, if its cause can be guessed. */
  readonly likelyCause: string
}

export const corrupt = (
  { container, likelyCause }: View,
  part: Part,
  { rev, reason, detail }: DamageReport
): Damage => {
  const { key, files } = container
  return new KernelError("CorruptRevlog", {
    key,
    file: files[part] ?? files.index,
    rev,
    reason,
    detail: detail + likelyCause
  })
}

/** Takes ownership of `entries`. */
export const newIndex = ({ header }: Container, entries?: Uint8Array): RevlogIndex =>
  new RevlogIndex(header.format.entries, hasGeneralDelta(header), hasDeltaInfo(header), entries)

// Views are built field by field, since one is made for each revision and each open, and a spread is slow.

export const variantOf = (
  view: View,
  totals: Totals,
  buffered = view.buffered,
  caches = view.caches,
  settings = view.settings
): View => {
  const { container, index, bufferedStart, exists, hasHeader, found, damage, likelyCause } = view
  return {
    settings,
    container,
    totals,
    index,
    buffered,
    bufferedStart,
    caches,
    exists,
    hasHeader,
    found,
    damage,
    likelyCause
  }
}

const exactly = (container: Container, totals: Totals): FileSizes => {
  const sizes = sizesOf(container, totals)
  return perPart((part) => (container.files[part] === undefined ? undefined : sizes[part]))
}

/**
 * Gives `view` as it is once the files of `container` hold `totals` of it. `found` gives their real sizes, if those
 * differ.
 */
export const storedAs = (
  view: View,
  container: Container,
  totals: Totals,
  found = exactly(container, totals)
): View => {
  const inline = isInline(container.header)
  return {
    settings: view.settings,
    container,
    totals,
    index: view.index,
    buffered: inline ? view.buffered : new ByteBuffer(),
    bufferedStart: inline ? 0 : totals.data,
    caches: view.caches,
    exists: container.docket !== undefined || found.index !== undefined,
    hasHeader: totals.revisions > 0 || container.docket !== undefined,
    found,
    damage: undefined,
    likelyCause: view.likelyCause
  }
}

const nothingFound: FileSizes = perPart(() => undefined)

/** Makes a view that shares nothing and has no files yet. It takes ownership of `index` and `buffered`. */
export const newView = (
  settings: Settings,
  container: Container,
  index = newIndex(container),
  buffered = new ByteBuffer()
): View => ({
  settings,
  container,
  totals: emptyTotals,
  index,
  buffered,
  bufferedStart: 0,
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

/** Gives a view that may be appended to: `view` itself or, if a longer view shares its buffers, a copy. */
export const growable = (view: View): View => {
  const { settings, container, totals, buffered, bufferedStart } = view
  if (view.index.length === totals.revisions) return view
  const index = newIndex(container, view.index.entryBytes(0, totals.revisions).slice())
  const ownBuffered = new ByteBuffer(buffered.subarray(0, totals.data - bufferedStart).slice())
  return { ...view, index, buffered: ownBuffered, caches: new Caches(index, settings.cacheSize) }
}

/** How many revisions from the start have the same entries in both, byte for byte. */
export const sameEntries = (a: View, b: View): number => {
  const limit = Math.min(a.totals.revisions, b.totals.revisions)
  return a.index === b.index ? limit : a.index.sameEntries(b.index, limit)
}

/** How many revisions from the start have the same nodes in both. */
export const sameNodes = (a: View, b: View): number => {
  const limit = Math.min(a.totals.revisions, b.totals.revisions)
  let rev = sameEntries(a, b)
  while (rev < limit && a.index.hasNode(rev, b.index.nodeOf(rev))) rev++
  return rev
}
