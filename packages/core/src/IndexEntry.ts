/**
 * The index entry of each format, as a codec between its bytes and a record. Numbers are as stored, and a node is its
 * 20 bytes. In an index file without a docket, the header lies over the first four bytes of revision 0's entry.
 */
import type { Codec } from "#effect/schema"
import { entryCodecs } from "./shell/entryCodecs.js"

/** An entry of version 0, which names parents by their nodes. */
export interface V0 {
  readonly offset: number
  readonly chunkLength: number
  readonly base: number
  readonly link: number
  readonly p1: Uint8Array
  readonly p2: Uint8Array
  readonly node: Uint8Array
}

/** An entry of version 1. `Entry` explains the fields. */
export interface V1 {
  readonly offset: number
  readonly flags: number
  readonly chunkLength: number
  readonly size: number
  readonly base: number
  readonly link: number
  readonly p1: number
  readonly p2: number
  readonly node: Uint8Array
}

/** An entry of Mercurial's version 2. */
export interface V2 extends V1 {
  readonly sidedataOffset: number
  readonly sidedataLength: number
  /** How each is compressed: 0 not at all, 1 by the docket's engine, 2 as its first byte says. */
  readonly modes: { readonly chunk: number; readonly sidedata: number }
}

/** An entry of Mercurial's changelog version 2, where each revision is a full text that links to itself. */
export interface ChangelogV2 extends Omit<V2, "base" | "link"> {
  /** The number of its ancestors, itself included; -1 if that is unknown. */
  readonly rank: number
}

/** The 76 bytes of the format `v0`. */
export const v0: Codec<V0, Uint8Array> = entryCodecs.v0

/** The 64 bytes of the formats `v1` and `v2`. */
export const v1: Codec<V1, Uint8Array> = entryCodecs.v1

/** The 96 bytes of the format `exp-v2`. */
export const v2: Codec<V2, Uint8Array> = entryCodecs["exp-v2"]

/** The 96 bytes of the format `exp-changelog-v2`. */
export const changelogV2: Codec<ChangelogV2, Uint8Array> = entryCodecs["exp-changelog-v2"]
