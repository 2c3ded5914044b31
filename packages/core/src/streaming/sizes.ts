const [KiB, MiB] = [2 ** 10, 2 ** 20]

/** Sizes in bytes. None is part of a format, and tests shrink them all. */
export const streamSizes = {
  /** A longer text or delta is streamed. */
  longText: 8 * MiB,
  /** A streamed text is rebuilt so much at a time. */
  window: 2 * MiB,
  /** The reads of a full text, and those of a delta, of which many may be open. */
  textPiece: MiB,
  deltaPiece: 256 * KiB,
  /** A chunk up to this size is fetched with others, and is kept expanded if it stays that short. */
  shortChunk: 64 * KiB,
  /** What the open deltas of one chain may hold. The others are expanded again for each window that they change. */
  openDeltas: 20 * MiB,
  /** The whole deltas that are checked in one pass over their base, or the short chunks that are fetched together. */
  batch: 4 * MiB
}
