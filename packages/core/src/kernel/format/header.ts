import { struct, u16 } from "../layout/fields.js"
import { type Format, HeaderFlags } from "./formats.js"
import { RevisionFlags } from "./RevisionFlags.js"

/** The first bytes of the key. In an index they lie over the top of revision 0's offset, which is zero. */
export const headerLayout = struct({ flags: u16, version: u16 })

export interface Header {
  readonly format: Format
  readonly flags: number
}

export const isInline = ({ flags }: Header): boolean => (flags & HeaderFlags.inline) !== 0

export const hasGeneralDelta = ({ format, flags }: Header): boolean =>
  format.impliesGeneralDelta || (flags & HeaderFlags.generalDelta) !== 0

/** Whether Mercurial 7 relies on hints in the revision flags, which we read past but do not write. */
export const hasHints = ({ flags }: Header): boolean =>
  (flags & (HeaderFlags.filelogMeta | HeaderFlags.deltaInfo)) !== 0

/** Under `filelogMeta`, marks a text that starts with an envelope. */
export const ENVELOPE_HINT = 0x0800
/** Under `deltaInfo`, mark snapshots and the quality of deltas. */
const DELTA_HINTS = 0x07c0

/** The revision flags that say something of the revision, and not of how it is stored. */
export const LASTING_FLAGS = Object.values(RevisionFlags).reduce<number>((all, flag) => all | flag, 0)

export const knownRevisionFlags = ({ flags }: Header): number =>
  LASTING_FLAGS |
  (flags & HeaderFlags.filelogMeta ? ENVELOPE_HINT : 0) |
  (flags & HeaderFlags.deltaInfo ? DELTA_HINTS : 0)
