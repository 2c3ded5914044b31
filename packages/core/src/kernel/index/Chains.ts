import { SNAPSHOT_HINT } from "../format/hints.js"
import type { RevlogIndex } from "./RevlogIndex.js"

/** The cost of rebuilding one revision with no cache. */
export interface Chain {
  /** The number of deltas. */
  readonly length: number
  /** The stored bytes of the deltas and of the full text under them. */
  readonly bytes: number
  /** The revision at the bottom. */
  readonly root: number
  /** The highest snapshot in it. A full text is a snapshot, and so is a delta against one that is not a parent. */
  readonly snapshot: number
}

const FIRST_CAPACITY = 2 ** 15
/** No writer makes a longer chain. Walking one again and again would take quadratic time, so the memo grows instead. */
const LONG_WALK = 1024

/** Measures delta chains, and remembers recent ones so that adding to a long chain does not walk it each time. */
export class Chains {
  private readonly known = new Map<number, Chain>()
  private capacity = FIRST_CAPACITY

  constructor(private readonly index: RevlogIndex) {}

  /** Measures the chain of `rev`. An invalid base counts as the bottom here; reading reports it. */
  of(rev: number): Chain {
    const { index, known } = this
    const unmeasured: Array<number> = []
    let chain = known.get(rev)
    for (let next = rev; chain === undefined; chain = known.get(next)) {
      unmeasured.push(next)
      const base = index.deltaBase(next)
      if (base < 0 || base >= next) break
      next = base
    }
    if (unmeasured.length > LONG_WALK) this.capacity = Math.min(2 * this.capacity, index.length + FIRST_CAPACITY)
    for (const next of unmeasured.reverse()) {
      chain = this.extend(chain, next)
      if (known.size >= this.capacity) known.clear()
      known.set(next, chain)
    }
    return chain!
  }

  /** The chain of `rev`, given that of its base. */
  extend(below: Chain | undefined, rev: number): Chain {
    const { index } = this
    const bytes = index.chunkLength(rev)
    if (!below) return { length: 0, bytes, root: rev, snapshot: rev }
    const base = index.deltaBase(rev)
    const isSnapshot = index.marksSnapshots
      ? below.snapshot === base && (index.flags(rev) & SNAPSHOT_HINT) !== 0
      : this.makesSnapshot(below, base, rev, index.p1(rev), index.p2(rev))
    return {
      length: below.length + 1,
      bytes: below.bytes + bytes,
      root: below.root,
      snapshot: isSnapshot ? rev : below.snapshot
    }
  }

  /** Whether a delta against `base`, whose chain is `below`, makes `rev` a snapshot. */
  makesSnapshot(below: Chain, base: number, rev: number, p1: number, p2: number): boolean {
    const isParent = (parent: number): boolean =>
      parent === base || (parent >= 0 && parent < rev && this.effectiveBase(parent) === base)
    return this.index.generalDelta && below.snapshot === base && !isParent(p1) && !isParent(p2)
  }

  /** Skips an empty delta: its base has the same text and a shorter chain. */
  effectiveBase(rev: number): number {
    const base = this.index.deltaBase(rev)
    return this.index.chunkLength(rev) === 0 && base >= 0 && base < rev ? base : rev
  }

  /** The snapshots under `rev`, from the highest down to the full text. */
  snapshotsUnder(rev: number): Array<number> {
    const { root, snapshot } = this.of(rev)
    const snapshots = [snapshot]
    while (snapshots.at(-1) !== root) snapshots.push(this.index.deltaBase(snapshots.at(-1)!))
    return snapshots
  }

  /** Up to `count` of the snapshots from `start` up to `end`, the latest first. */
  latestSnapshots(start: number, end: number, count: number): Array<number> {
    const snapshots: Array<number> = []
    for (let rev = end - 1; rev >= start && snapshots.length < count; rev--) {
      if (this.of(rev).snapshot === rev) snapshots.push(rev)
    }
    return snapshots
  }

  clear(): void {
    this.known.clear()
  }
}
