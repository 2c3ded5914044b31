import type { Part } from "../format/docket.js"
import { isInline } from "../format/header.js"
import type { RevlogIndex } from "../index/RevlogIndex.js"
import type { DamageReport } from "../KernelError.js"
import { type Container, sidedataEnd, sizesOf, type Totals, totalsOf } from "./Container.js"
import type { FileSizes, View } from "./View.js"

export interface TailDamage extends DamageReport {
  readonly part: Part
}

/** The revisions that are there whole, and what is wrong after them, if anything. */
export interface Trimmed {
  readonly totals: Totals
  readonly damage: TailDamage | undefined
}

const describeSize = (size: number | undefined): string =>
  size === undefined ? "it is missing" : `it ends at byte ${size}`

/**
 * Clamps the totals to the files' sizes. A damaged entry may point past the end, and must be reported as damage, not as
 * a short read.
 */
const within = ({ revisions, data, sidedata }: Totals, dataSize: number, sidedataSize: number): Totals => ({
  revisions,
  data: Math.min(data, dataSize),
  sidedata: Math.min(sidedata, sidedataSize)
})

/** Where the chunks of the first `revisions` end, in a file of `size` bytes. After an overlap, the last need not end last. */
const chunksEnd = (index: RevlogIndex, revisions: number, size: number): number => {
  let end = 0
  for (let rev = revisions - 1; rev >= 0 && end < size; rev--) {
    if (index.chunkEnd(rev) <= size) end = Math.max(end, index.chunkEnd(rev))
  }
  return end
}

/** Drops the last of the newly loaded entries if they are zeroed or their bytes are missing. */
export const trim = ({ index, buffered, totals: known }: View, container: Container, found: FileSizes): Trimmed => {
  const { docket } = container
  const inline = isInline(container.header)
  const listed = index.length
  const dataSize = inline ? buffered.length : Math.min(found.data ?? 0, docket?.files.data.size ?? Infinity)
  const sidedataSize = Math.min(found.sidedata ?? 0, docket?.files.sidedata.size ?? 0)

  let revisions = listed
  let short: "data" | "sidedata" | undefined
  for (let rev = listed - 1; !inline && rev >= known.revisions; revisions = rev--) {
    const isBlank = index.hasNode(rev) || index.chunkLength(rev) < 0 || index.offset(rev) < 0
    if (!isBlank && index.chunkEnd(rev) <= dataSize) break
    short = isBlank ? undefined : "data"
  }
  if (docket && sidedataSize < docket.files.sidedata.size) {
    let rev = 0
    while (rev < revisions && sidedataEnd(index, rev) <= sidedataSize) rev++
    if (rev < revisions) [revisions, short] = [rev, "sidedata"]
  }
  index.truncate(revisions)

  const totals = !docket
    ? { revisions, data: inline ? dataSize : chunksEnd(index, revisions, dataSize), sidedata: 0 }
    : revisions < listed
      ? within(totalsOf(container, index, revisions), dataSize, sidedataSize)
      : { revisions, data: dataSize, sidedata: sidedataSize }
  const damage = (part: Part, reason: TailDamage["reason"], detail: string, rev?: number): Trimmed => ({
    totals,
    damage: { part, reason, detail, rev }
  })

  if (short) {
    const lost = listed - revisions
    const detail = `${describeSize(found[short])}, which cuts off ${lost === 1 ? "that revision" : `${lost} revisions`}`
    return damage(short, "MissingData", detail, revisions)
  }
  const whole = sizesOf(container, totals).index
  const claimed = docket?.files.index.size ?? found.index ?? 0
  if (claimed > whole) {
    const detail =
      docket && (found.index ?? 0) < claimed
        ? `${describeSize(found.index)}, and its docket says ${claimed}`
        : `its last ${claimed - whole} bytes, from byte ${whole}, are no whole revision`
    return damage("index", "TornIndex", detail, revisions)
  }
  if (!docket && dataSize > totals.data) {
    const detail = `its last ${dataSize - totals.data} bytes belong to no revision, as when the index has lost its end`
    return damage("data", "SurplusData", detail)
  }
  return { totals, damage: undefined }
}
