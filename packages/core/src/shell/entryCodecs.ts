import type { AnyCodec } from "#effect/schema"
import { changelogV2Entry, v0Entry, v1Entry, v2Entry } from "../kernel/format/entries.js"
import type { FormatName } from "../kernel/format/formats.js"
import { codecOf, validationErrorOf } from "./schemas.js"

const v1 = codecOf(v1Entry)

/** The codec of each format's index entry. `IndexEntry` makes them public. */
export const entryCodecs = {
  v0: codecOf(v0Entry),
  v1,
  v2: v1,
  "exp-v2": codecOf(v2Entry),
  "exp-changelog-v2": codecOf(changelogV2Entry)
} satisfies Record<FormatName, AnyCodec>

export const entryValidationError = (format: FormatName, entry: Uint8Array): string | undefined =>
  validationErrorOf(entryCodecs[format], entry)
