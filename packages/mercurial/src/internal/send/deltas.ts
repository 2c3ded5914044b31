import { type Entry, LimitExceeded, type Node, nullNode, RevisionFlags } from "@revlog/core"
import { type LoadedRevlog, oneHunk, readDelta, readText, storedDeltas } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { CannotSend, CorruptRepository, type ReadRepositoryError } from "../../RepositoryError.js"
import { maxTextSizeOf, type RepositoryLayout } from "../layout/RepositoryLayout.js"
import type { RevisionDelta } from "../transferApi.js"

export type SendError = ReadRepositoryError | CannotSend

/** What is to be sent of one revlog. */
export interface Outgoing {
  readonly layout: RepositoryLayout
  readonly log: LoadedRevlog
  /** All entries of the revlog. */
  readonly entries: ReadonlyArray<Entry>
  readonly chosen: ReadonlyArray<Entry>
  readonly willHave: (entry: Entry) => boolean
  readonly linkOf: (rev: number) => Node
}

export interface OutgoingDelta extends RevisionDelta {
  readonly rev: number
  readonly isCensored: boolean
}

const { censored, ellipsis, external } = RevisionFlags
const batchBytes = 2 ** 20
/** Few chunks expand to more, and those that do are no larger than their texts. */
const likelyRatio = 16

export function* batchesOf({ chosen }: Outgoing): Generator<ReadonlyArray<Entry>> {
  for (let start = 0, end = 0; start < chosen.length; start = end) {
    for (let bytes = 0, most = 0; end < chosen.length && bytes < batchBytes && most < 64 * batchBytes; end++) {
      const { size, chunkLength } = chosen[end]!
      bytes += 100 + Math.min(size < 0 ? Infinity : size, likelyRatio * chunkLength)
      most += Math.min(size, 1024 * chunkLength)
    }
    yield chosen.slice(start, end)
  }
}

/** The size of the largest text that checking a batch is likely to rebuild: one of its own, or a parent's. */
export const largestTextFor = ({ entries }: Outgoing, batch: ReadonlyArray<Entry>): number =>
  batch.reduce((most, { size, chunkLength, p1 }) => Math.max(most, size, chunkLength, entries[p1]?.size ?? 0), 0)

export const damagedIn = ({ layout, log }: Outgoing, rev: number, problem: string): CorruptRepository =>
  new CorruptRepository({ repository: layout.repository, file: log.key, detail: `in revision ${rev}, ${problem}` })

/** Why a revision cannot be sent, going by its entry. */
export const errorOfEntry = (
  { layout, log }: Outgoing,
  { rev, node, p1, p2, flags, size }: Entry
): SendError | undefined => {
  const [{ repository }, max] = [layout, maxTextSizeOf(layout)]
  // An invalid parent would be taken for none, or be sent after its child.
  if (Math.max(p1, p2) >= rev || Math.min(p1, p2) < -1)
    return new CorruptRepository({ repository, file: log.key, detail: `revision ${rev} has a parent that cannot be` })
  if (flags & ellipsis) return new CannotSend({ repository, detail: `revision ${node} is an ellipsis` })
  return size > max ? new LimitExceeded({ key: log.key, rev, limit: "maxTextSize", size, max }) : undefined
}

/** Whether a delta may be against this base. One side may have a tombstone or a pointer where the other has the real text. */
const canBuildOn = ({ entries, willHave }: Outgoing, rev: number): boolean =>
  rev < 0 || (willHave(entries[rev]!) && (entries[rev]!.flags & (censored | external)) === 0)

/** Whether the stored delta of a revision, which is against `base`, can be sent as it is. */
export const canReuse = (outgoing: Outgoing, { flags }: Entry, base: number): boolean =>
  (flags & external) === 0 && (flags & censored ? base < 0 : canBuildOn(outgoing, base))

/** All that is sent of a revision besides its delta. */
export const revisionHeaderOf = (
  { entries, linkOf }: Outgoing,
  { rev, node, p1, p2 }: Entry,
  base: number
): Omit<RevisionDelta, "delta"> => {
  const nodeAt = (rev: number): Node => entries[rev]?.node ?? nullNode
  return { node, p1: nodeAt(p1), p2: nodeAt(p2), base: nodeAt(base), link: linkOf(rev) }
}

export const deltasOf: (
  outgoing: Outgoing,
  batch: ReadonlyArray<Entry>
) => Effect.Effect<Array<OutgoingDelta>, SendError> = Effect.fnUntraced(function* (
  outgoing: Outgoing,
  batch: ReadonlyArray<Entry>
) {
  const [{ log }, revs, revisions] = [outgoing, batch.map(({ rev }) => rev), new Array<OutgoingDelta>()]
  for (const stored of yield* storedDeltas(log, revs)) {
    const [{ rev, p1, flags }, error] = [stored.entry, errorOfEntry(outgoing, stored.entry)]
    if (error) return yield* error
    const isCensored = (flags & censored) !== 0
    let { base, delta } = stored
    if (!canReuse(outgoing, stored.entry, base)) {
      base = isCensored || !canBuildOn(outgoing, p1) ? -1 : p1
      delta =
        base < 0 ? oneHunk(0, 0, yield* readText(log, rev, { raw: isCensored })) : yield* readDelta(log, base, rev)
    }
    revisions.push(Object.assign(revisionHeaderOf(outgoing, stored.entry, base), { delta, rev, isCensored }))
  }
  return revisions
})
