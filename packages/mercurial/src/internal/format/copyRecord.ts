import * as Result from "#effect/Result"
import { type Entry, RevisionFlags } from "@revlog/core"
import { copyIn, type CopyRecord, type MetadataHeader, splitHeader } from "./fileText.js"
import { parsePointer } from "./lfsPointer.js"
import type { Parsed } from "./Parsed.js"

/** Mercurial 7 may mark texts with a metadata header by this flag, and then stores their parents in the usual order. */
const hasHeaderFlag = 0x0800

/** Whether Mercurial looks for a copy in a file revision. */
export const mayBeCopy = ({ p1, flags }: Entry): boolean => p1 === -1 || (flags & hasHeaderFlag) !== 0

/** The copy that a file revision records, from what is stored: its text, or its LFS pointer. */
export const copyRecordOf = (entry: Entry, stored: Uint8Array): Parsed<CopyRecord | undefined> => {
  const parsed: Parsed<{ readonly header: MetadataHeader }> =
    entry.flags & RevisionFlags.external ? parsePointer(stored) : splitHeader(stored)
  return Result.flatMap(parsed, ({ header }) => copyIn(header))
}
