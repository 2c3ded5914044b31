import type { Node } from "./Node.js"

/** What the index says of one revision. */
export interface Entry {
  readonly rev: number
  readonly node: Node
  /** The first parent, as stored; -1 for none. */
  readonly p1: number
  /** The second parent, as stored; -1 for none. */
  readonly p2: number
  /** The revision of another revlog that this one belongs to. */
  readonly link: number
  /** The length of the stored text, or -1 where the index does not say, as in version 0. */
  readonly size: number
  /** See `RevisionFlags`. */
  readonly flags: number
  /** As stored: `rev` for a full text; else the delta's base, or the start of its chain without generaldelta. */
  readonly base: number
  /** Where the chunk starts, counting chunk bytes only. */
  readonly offset: number
  /** The length of the chunk as stored. */
  readonly chunkLength: number
}
