import { BlockCache } from "../cache/BlockCache.js"
import { RevisionCache } from "../cache/RevisionCache.js"
import { TextCache } from "../cache/TextCache.js"
import type { Chains } from "../index/Chains.js"
import type { RevlogIndex } from "../index/RevlogIndex.js"

interface Contents {
  readonly texts: TextCache
  readonly deltas: RevisionCache<Uint8Array>
  readonly data: BlockCache
  readonly sidedata: BlockCache
  /** Created on first use by `chainsOf`, since reads do not need it. */
  chains: Chains | undefined
}

const lengthOf = (delta: Uint8Array): number => delta.length

/** The caches of one index. They are valid for every view that shares that index. */
export class Caches {
  /** How many entries from the start have been validated. */
  validated = 0
  private made: Contents | undefined

  constructor(
    private readonly index: RevlogIndex,
    private readonly size: number
  ) {}

  get contents(): Contents {
    const { size } = this
    return (this.made ??= {
      texts: new TextCache(size / 2),
      deltas: new RevisionCache(size / 4, lengthOf),
      data: new BlockCache(size * (3 / 16)),
      sidedata: new BlockCache(size / 16),
      chains: undefined
    })
  }

  /** The bytes that they hold. */
  get used(): number {
    const { made } = this
    return made ? made.texts.used + made.deltas.used + made.data.used + made.sidedata.used : 0
  }

  clear(): void {
    this.made = undefined
  }

  /** Forgets the revisions from `length` on. Call it before the index is truncated. */
  forgetFrom(length: number): void {
    const { texts, deltas, chains } = this.contents
    for (let rev = length; rev < this.index.length; rev++) {
      texts.delete(rev)
      deltas.delete(rev)
    }
    chains?.clear()
    this.validated = Math.min(this.validated, length)
  }
}
