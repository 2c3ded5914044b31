import type { Chunk } from "../chunk/chunk.js"
import { knownRevisionFlags } from "../format/hints.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { deltaFrom } from "../read/longWork.js"
import type { TextReader } from "../read/TextReader.js"
import { chainsOf } from "../view/chainsOf.js"
import type { View } from "../view/View.js"
import { pack } from "./pack.js"

/** How a new revision is stored. `base` is its own number for a full text. */
export interface Encoding {
  readonly base: number
  readonly chunk: Chunk
  /** The length of a chunk that the caller streams into the data file. `chunk` then has no bytes. */
  readonly streamedLength?: number
}

/** A text about to become revision `rev`, with its chunk at byte `offset`. */
export interface NewText {
  readonly rev: number
  readonly text: Uint8Array
  readonly p1: number
  readonly p2: number
  readonly offset: number
}

export interface Policy {
  readonly wholeLines: boolean
  readonly sparse: boolean
}

const MAX_CHAIN_LENGTH = 1000
/** Limits on a chain's stored bytes and, without `sparse`, on its span, in multiples of the text's size. */
const MAX_CHAIN_BYTES = 2
const MAX_SPAN = 4
/** A base that is this many times smaller than the text is not tried. */
const MAX_GROWTH = 500
/** A delta that holds more of the text than this saves too little to be worth a longer chain. */
const MAX_DELTA_SHARE = 0.75
/** Below this, a full text costs little more than a snapshot, and much less than looking for one. */
const MIN_SNAPSHOT_TEXT = 1024
/** Besides the snapshots under the parents, the latest two of the last 4,096 revisions are tried. */
const LATEST_SNAPSHOTS = 2
const MAX_LOOK_BACK = 4096
/** After this many full texts in a row, as in a changelog, only every eighth short text gets a delta search. */
const FULL_TEXT_RUN = 8
const SUBSTITUTE_FLAGS = RevisionFlags.censored | RevisionFlags.external

/** The longest chunk that the chain of `base` has room for, for a text of `size` bytes; negative if none. */
const roomOnChain = (view: View, base: number, size: number, offset: number, policy: Policy): number => {
  const { index, settings, container } = view
  // A tombstone, a pointer or a revision with an unknown flag is never a delta base.
  const harmlessFlags = knownRevisionFlags(container.header) & ~SUBSTITUTE_FLAGS
  const chain = chainsOf(view).of(base)
  if (chain.length >= MAX_CHAIN_LENGTH || (index.flags(base) & ~harmlessFlags) !== 0) return -1
  const baseSize = index.size(base)
  if (baseSize > settings.maxTextSize || (baseSize >= 0 && baseSize * MAX_GROWTH < size)) return -1
  const span = policy.sparse ? Infinity : MAX_SPAN * size - (offset - index.offset(chain.root))
  return Math.min(size, MAX_CHAIN_BYTES * size - chain.bytes, span)
}

const skipsDeltaSearch = ({ index }: View, rev: number, size: number): boolean => {
  if (size >= MIN_SNAPSHOT_TEXT || rev < FULL_TEXT_RUN || rev % FULL_TEXT_RUN === 0) return false
  for (let last = rev - FULL_TEXT_RUN; last < rev; last++) if (index.base(last) !== last) return false
  return true
}

/** The longest chunk that a received delta of `length` bytes may be kept in; negative if none. */
export const roomForDelta = (view: View, base: number, length: number, size: number, policy: Policy): number => {
  const { revisions, data } = view.totals
  const mayBuildOn = base >= 0 && (view.index.generalDelta || base === revisions - 1)
  return mayBuildOn && length <= size * MAX_DELTA_SHARE ? roomOnChain(view, base, size, data, policy) : -1
}

/** Reuses a received delta, if it is within the limits that `chooseBase` applies. */
export const keepDelta = (
  reader: TextReader,
  { base, delta, size }: { readonly base: number; readonly delta: Uint8Array; readonly size: number },
  policy: Policy
): Encoding | undefined => {
  const room = roomForDelta(reader.view, base, delta.length, size, policy)
  const chunk = room < 0 ? undefined : pack(reader, delta)
  return chunk && chunk.bytes.length <= room ? { base, chunk } : undefined
}

/**
 * Picks a delta base: the better parent, else the previous revision. If their chains are full, it starts a new chain
 * from a snapshot under them, which is smaller than a full text.
 */
export const chooseBase = (reader: TextReader, { rev, text, p1, p2, offset }: NewText, policy: Policy): Encoding => {
  const { index } = reader.view
  const size = text.length
  if (size === 0 || rev === 0 || skipsDeltaSearch(reader.view, rev, size))
    return { base: rev, chunk: pack(reader, text) }
  const chains = chainsOf(reader.view)
  const tried = new Set([-1])
  let fullChunk: Chunk | undefined
  const full = (): Encoding => ({ base: rev, chunk: (fullChunk ??= pack(reader, text)) })

  const roomOn = (base: number): number => roomOnChain(reader.view, base, size, offset, policy)

  const bestOf = (bases: ReadonlyArray<number>, limitOn: (base: number) => number = roomOn): Encoding | undefined => {
    const deltas: Array<{ readonly base: number; readonly delta: Uint8Array }> = []
    for (const base of bases) {
      if (tried.has(base)) continue
      tried.add(base)
      if (limitOn(base) >= 0) deltas.push({ base, delta: deltaFrom(reader, base, text, policy.wholeLines) })
    }
    for (const { base, delta } of deltas.sort((a, b) => a.delta.length - b.delta.length)) {
      if (delta.length > size * MAX_DELTA_SHARE) break
      const chunk = pack(reader, delta)
      if (chunk.bytes.length > limitOn(base)) continue
      // A delta that holds most of the text may well be no shorter than all of it.
      if (delta.length <= size / 2 || chunk.bytes.length < full().chunk.bytes.length) return { base, chunk }
    }
    return undefined
  }

  /** Each level is at most half the one below, so there are few levels and each leaves room for a long chain. */
  const snapshotLimit = (base: number): number => Math.min(roomOn(base) / 2, index.chunkLength(base) / 2)

  const fromSnapshot = (): Encoding | undefined => {
    if (!policy.sparse || size < MIN_SNAPSHOT_TEXT) return undefined
    const tips = [p1, p2, rev - 1].filter((tip) => tip >= 0)
    // A sibling may have met the same full chain, and started a new one.
    const since = Math.max(chains.of(tips[0]!).snapshot, rev - MAX_LOOK_BACK)
    tips.push(...chains.latestSnapshots(since + 1, rev, LATEST_SNAPSHOTS))
    const stacks = tips.map((tip) => chains.snapshotsUnder(tip).reverse())
    for (let depth = Math.max(...stacks.map((stack) => stack.length)) - 1; depth >= 0; depth--) {
      const level = stacks.map((stack) => stack[depth] ?? -1)
      const encoding = bestOf(level, snapshotLimit)
      if (encoding) return encoding
    }
    return undefined
  }

  if (!index.generalDelta) return bestOf([rev - 1]) ?? full()
  const effectiveBase = (base: number): number => (base < 0 ? base : chains.effectiveBase(base))
  return bestOf([effectiveBase(p1), effectiveBase(p2)]) ?? bestOf([effectiveBase(rev - 1)]) ?? fromSnapshot() ?? full()
}
