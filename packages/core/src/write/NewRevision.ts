import { fromHex, noBytes } from "../bytes/bytes.js"
import type { Format } from "../format/formats.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { lookUpOrNull, type Visible } from "../read/lookup.js"
import type { AddOptions } from "../revlog/api.js"
import { InvalidArgument, LimitExceeded } from "../revlog/RevlogError.js"

/** A revision with its node worked out, ready to be stored. */
export interface NewRevision {
  /** The text, or its pointer or tombstone. */
  readonly stored: Uint8Array
  readonly node: Uint8Array
  readonly p1: number
  readonly p2: number
  /** `undefined` for the revision's own number. */
  readonly link: number | undefined
  readonly flags: number
  readonly sidedata: Uint8Array
}

const isBytes = (value: unknown): boolean =>
  ArrayBuffer.isView(value) && "length" in value && value.length === value.byteLength

const flawOf = (
  text: Uint8Array,
  { link = 0, ellipsis, pointer = noBytes, sidedata = noBytes }: AddOptions
): string | undefined => {
  if (!isBytes(text) || !isBytes(pointer) || !isBytes(sidedata))
    return "texts, pointers and sidedata must be Uint8Arrays"
  if (!Number.isInteger(link) || link < -1 || link >= 2 ** 31) return `the link ${link} is not a revision number`
  if (ellipsis !== undefined && (!/^[0-9a-f]{40}$/.test(ellipsis) || /^(0+|f+)$/.test(ellipsis))) {
    return "an ellipsis needs a node of 40 hex digits, other than the reserved all-0 and all-f"
  }
  return undefined
}

/** Checks the arguments of `add`, and hashes the text. */
export const describeRevision = (visible: Visible, text: Uint8Array, options: AddOptions): NewRevision => {
  const { index, settings } = visible.history
  const { key, maxTextSize: max } = settings
  const { link, ellipsis, pointer, hasCopies, sidedata = noBytes } = options
  const detail = flawOf(text, options)
  if (detail !== undefined) throw new InvalidArgument({ key, detail })
  const size = Math.max(text.length, sidedata.length, pointer?.length ?? 0)
  if (size > max) throw new LimitExceeded({ key, limit: "maxTextSize", size, max })

  const p1 = lookUpOrNull(visible, options.p1 ?? visible.extent.revisions - 1)
  const p2 = lookUpOrNull(visible, options.p2 ?? -1)
  const node = ellipsis ? fromHex(ellipsis) : settings.engines.sha1(index.hashPrefix(p1, p2), text)
  const flags =
    (ellipsis ? RevisionFlags.ellipsis : 0) |
    (pointer ? RevisionFlags.external : 0) |
    (hasCopies ? RevisionFlags.hasCopies : 0)
  return { stored: pointer ?? text, node, p1, p2, link, flags, sidedata }
}

/** Why `format` cannot hold such a revision as number `rev`, if it cannot. */
export const misfit = (
  { name, holds }: Format,
  rev: number,
  link: number,
  flags: number,
  hasSidedata: boolean
): string | undefined => {
  if (flags !== 0 && !holds.flags) return `revision ${rev} has flags, which the format ${name} cannot hold`
  if (hasSidedata && !holds.sidedata) return `revision ${rev} has sidedata, which the format ${name} cannot hold`
  if (link !== rev && !holds.basesAndLinks)
    return `revision ${rev} links to ${link}, and in ${name} each links to itself`
  return undefined
}
