import { struct, u16 } from "../layout/fields.js"
import { type Format, HeaderFlags } from "./formats.js"

/** The first bytes of the key. In an index they lie over the top of revision 0's offset, which is zero. */
export const headerLayout = struct({ flags: u16, version: u16 })

export interface Header {
  readonly format: Format
  readonly flags: number
}

export const isInline = ({ flags }: Header): boolean => (flags & HeaderFlags.inline) !== 0

export const hasGeneralDelta = ({ format, flags }: Header): boolean =>
  format.impliesGeneralDelta || (flags & HeaderFlags.generalDelta) !== 0

export const hasFilelogMeta = ({ flags }: Header): boolean => (flags & HeaderFlags.filelogMeta) !== 0

export const hasDeltaInfo = ({ flags }: Header): boolean => (flags & HeaderFlags.deltaInfo) !== 0
