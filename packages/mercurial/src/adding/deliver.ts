/** Adds the staged revisions of a delivery to their revlogs, a few megabytes at a time. */
import { makeSemaphore } from "#effect"
import type { Node, Revlog, StoreError, WriteError } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { IncompatibleWrite } from "../RepositoryError.js"
import { changelogName, isFilelog, type RevlogName } from "../store/names.js"
import { detached } from "../texts/binary.js"
import type { Delivery } from "./Delivery.js"
import type { Desk } from "./Desk.js"
import { readRecords, type StagedRevision } from "./records.js"
import type { ReadRange } from "./Stage.js"
import { linksPastChangelog } from "./writable.js"

/** The fields that may be left out are known only to the writer who has checked it. */
export interface Delivering extends Delivery {
  readonly read: ReadRange
  /** Those of its revlogs, from before it was stored. */
  readonly versions?: ReadonlyMap<RevlogName, string>
  /** Whether the repository had no filelogs. Without locks, one may have come since. */
  readonly isFirstHistory?: boolean
  readonly onProgress?: Revlog.OnProgress | undefined
}

type Adding = Effect.Effect<void, WriteError | IncompatibleWrite>

/** Commits what `body` adds, and may run it more than once. */
type Commit<E> = (body: (transaction: Revlog.Transaction) => Adding) => Effect.Effect<void, E>

const pieceSize = 4 * 2 ** 20
/** For all revlogs together. */
const bytesAtOnce = 3 * pieceSize

const linkOf = ({ changesets, known }: Delivery): ((place: number) => number) => {
  const revs = new Map(known)
  return (place) => revs.get(place) ?? changesets!.rev + place - known.filter(([it]) => it < place).length
}

const forEachPiece = Effect.fnUntraced(function* <E>(
  { revlogs, read }: Delivering,
  at: number,
  use: (records: ReadonlyArray<StagedRevision>) => Effect.Effect<void, E>
) {
  for (const run of revlogs[at]!.runs) {
    for (let start = run.start; start < run.end;) {
      const { records, end } = yield* readRecords(read, { start, end: run.end }, pieceSize)
      yield* use(records)
      start = end
    }
  }
})

/** The link of each revision that it adds to its revlog number `at`. */
export const linksIn = (job: Delivering, at: number): Effect.Effect<Map<Node, number>, StoreError> =>
  Effect.suspend(() => {
    const [links, numberOf] = [new Map<Node, number>(), linkOf(job)]
    const note = (records: ReadonlyArray<StagedRevision>) =>
      Effect.sync(() => records.forEach(({ node, link }) => links.set(detached(node), numberOf(link))))
    return Effect.as(forEachPiece(job, at, note), links)
  })

export const delivering = (
  { store, filelogs }: Desk,
  job: Delivering
): (<E>(at: number, log: Revlog.Revlog, commit: Commit<E>) => Effect.Effect<void, E | StoreError>) => {
  const [numberOf, memory] = [linkOf(job), makeSemaphore(bytesAtOnce)]
  let done = 0

  const renumbered = (record: StagedRevision): StagedRevision => ({ ...record, link: numberOf(record.link) })
  const addAll = (transaction: Revlog.Transaction, records: ReadonlyArray<StagedRevision>): Adding =>
    transaction.addDeltas(job.known.length > 0 || job.changesets!.rev > 0 ? records.map(renumbered) : records)

  /** What links past the changelog must be a part of this delivery that someone else has added. */
  const requireSoundEnd = Effect.fnUntraced(function* (at: number, key: string, transaction: Revlog.Transaction) {
    const length = yield* transaction.length
    if (length === 0) return
    const { node, link } = yield* transaction.entry(length - 1)
    if (link >= job.changesets!.rev && (yield* linksIn(job, at)).get(node) !== link)
      return yield* linksPastChangelog(store, key, link)
  })

  return <E>(at: number, { key }: Revlog.Revlog, commit: Commit<E>) => {
    const { name, runs } = job.revlogs[at]!
    let isBegun = false
    const commitPiece = (records: ReadonlyArray<StagedRevision>) =>
      commit((it) => Effect.andThen(isBegun ? Effect.void : requireSoundEnd(at, key, it), addAll(it, records))).pipe(
        Effect.map(() => void (isBegun = true))
      )
    const work: Effect.Effect<void, E | StoreError> =
      name === changelogName
        ? commit((transaction) => forEachPiece(job, at, (records) => addAll(transaction, records)))
        : forEachPiece(job, at, commitPiece)
    const size = runs.reduce((sum, { start, end }) => sum + end - start, 0)
    // A filelog of many pieces may hold texts that are much longer than one.
    const share = !isFilelog(name) ? 1 : size > 2 * pieceSize ? bytesAtOnce - 1 : Math.min(size, pieceSize)
    return Effect.map(memory.withPermits(share)(work), () => {
      filelogs.drop(name)
      job.onProgress?.(++done, job.revlogs.length)
    })
  }
}
