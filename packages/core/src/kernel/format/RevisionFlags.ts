/** The bits of `Entry.flags`, with the values that Mercurial writes. */
export const RevisionFlags = {
  /** The text was erased, and a tombstone is stored in its place. */
  censored: 0x8000,
  /** The node is not the hash of this text and these parents. */
  ellipsis: 0x4000,
  /** A pointer is stored in place of the text. */
  external: 0x2000,
  /** The changed files in the sidedata matter to copy tracing. */
  hasCopies: 0x1000
} as const
