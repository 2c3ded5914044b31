/** The revision flags that Mercurial 7 trusts, in a revlog whose header announces them. */
import { hasDeltaInfo, hasFilelogMeta, type Header } from "./header.js"
import { RevisionFlags } from "./RevisionFlags.js"

/** Under `filelogMeta`: the real text starts with a metadata header. A tombstone never has this flag. */
export const METADATA_HINT = 0x0800
/** Under `deltaInfo`: the chunk is a full text, or a snapshot on one. */
export const SNAPSHOT_HINT = 0x0400
/** Under `deltaInfo`: how good the delta is. Never written, since Mercurial 7.1 refuses them. */
const QUALITY_HINTS = 0x03c0

/** The flags that describe the revision itself, and not how it is stored. */
export const SEMANTIC_FLAGS = Object.values(RevisionFlags).reduce<number>((all, flag) => all | flag, 0)

export const knownRevisionFlags = (header: Header): number =>
  SEMANTIC_FLAGS | hintsFor(header, true, true) | (hasDeltaInfo(header) ? QUALITY_HINTS : 0)

export const hintsFor = (header: Header, hasMetadata: boolean, isSnapshot: boolean): number =>
  (hasMetadata && hasFilelogMeta(header) ? METADATA_HINT : 0) | (isSnapshot && hasDeltaInfo(header) ? SNAPSHOT_HINT : 0)

export const startsWithMetadata = (text: Uint8Array): boolean => text[0] === 1 && text[1] === 10
