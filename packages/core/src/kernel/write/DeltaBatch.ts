import { Lack } from "../read/Lack.js"
import { LONG_INPUT } from "../read/longWork.js"
import type { RevisionId } from "../read/lookup.js"
import { TextReader } from "../read/TextReader.js"
import { addDelta, type GivenDelta } from "./addDelta.js"
import type { Draft } from "./Draft.js"

/** Adds many deltas in each run, since an effect for each would cost more than storing it does. */
export class DeltaBatch {
  private added = 0
  private readonly revs = new Map<RevisionId, number>()

  constructor(
    private readonly draft: Draft,
    private readonly deltas: ReadonlyArray<GivenDelta>
  ) {}

  get isDone(): boolean {
    return this.added === this.deltas.length
  }

  /** Adds the next with `reader`, and then short ones for as long as they lack nothing. */
  addSome(reader: TextReader, mustPause: () => boolean): void {
    const { draft, deltas } = this
    let size = this.addNext(reader)
    try {
      while (!this.isDone && size + deltas[this.added]!.delta.length < LONG_INPUT && !mustPause())
        size = this.addNext(new TextReader(draft.view))
    } catch (thrown) {
      if (!(thrown instanceof Lack)) throw thrown
    }
  }

  /** Gives the size of its text. */
  private addNext(reader: TextReader): number {
    const given = this.deltas[this.added]!
    const rev = addDelta(this.draft, reader, given, this.revs)
    this.revs.set(given.node, rev)
    this.added++
    return this.draft.view.index.size(rev)
  }
}
