import { wordAt } from "../bytes/bytes.js"
import { END, HEADER, LENGTH, START } from "./hunks.js"

/** Applies a delta, which `patchedSize` has accepted, to a base that comes in pieces. An empty base needs one empty piece. */
export class Patcher {
  /** Where the next hunk lies in the delta. */
  private at = 0
  /** How much of the base has come, and how much of it has been passed on or replaced. */
  private received = 0
  private consumed = 0

  constructor(
    private readonly delta: Uint8Array,
    private readonly emit: (bytes: Uint8Array) => void
  ) {}

  write(piece: Uint8Array): void {
    const [{ delta }, offset] = [this, this.received]
    this.received += piece.length
    for (;;) {
      const start = this.at < delta.length ? wordAt(delta, this.at + START) : Infinity
      const keptEnd = Math.min(start, this.received)
      if (keptEnd > this.consumed) this.emit(piece.subarray(this.consumed - offset, (this.consumed = keptEnd) - offset))
      if (start > this.received) return
      const length = wordAt(delta, this.at + LENGTH)
      this.consumed = wordAt(delta, this.at + END)
      this.at += HEADER + length
      this.emit(delta.subarray(this.at - length, this.at))
    }
  }
}
