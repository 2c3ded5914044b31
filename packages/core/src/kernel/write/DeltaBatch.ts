import { LONG_INPUT } from "../read/longWork.js"
import type { RevisionId } from "../read/lookup.js"
import { Suspend } from "../read/Suspend.js"
import { TextReader } from "../read/TextReader.js"
import { addDelta, type GivenDelta } from "./addDelta.js"
import type { WriteBatch } from "./WriteBatch.js"

/** Adds many deltas in each run, since an effect for each would cost more than storing it does. */
export class DeltaBatch {
  private added = 0
  private readonly revs = new Map<RevisionId, number>()

  constructor(
    private readonly batch: WriteBatch,
    private readonly deltas: ReadonlyArray<GivenDelta>
  ) {}

  get isDone(): boolean {
    return this.added === this.deltas.length
  }

  /** Adds the next delta with `reader`, and then further short ones until one would suspend. */
  addSome(reader: TextReader, mustPause: () => boolean): void {
    const { batch, deltas } = this
    let size = this.addNext(reader)
    try {
      while (!this.isDone && size + deltas[this.added]!.delta.length < LONG_INPUT && !mustPause())
        size = this.addNext(new TextReader(batch.view))
    } catch (thrown) {
      if (!(thrown instanceof Suspend)) throw thrown
    }
  }

  /** Adds one delta, and returns the size of its text. */
  private addNext(reader: TextReader): number {
    const given = this.deltas[this.added]!
    const rev = addDelta(this.batch, reader, given, this.revs)
    this.revs.set(given.node, rev)
    this.added++
    return this.batch.view.index.size(rev)
  }
}
