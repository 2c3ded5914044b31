/** Adds the revisions of some changesets, the changelog last. What is there already is passed over. */
import { fromResult } from "#effect"
import * as Result from "#effect/Result"
import { Delta, nullNode, type Revlog, type StoreError, type WriteError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { Phase } from "../marks/phases.js"
import { CorruptRepository, type IncompatibleWrite } from "../RepositoryError.js"
import { inWorkers, retryLost, type Tagged } from "../store/looping.js"
import { isFilelog, manifestName, type RevlogName } from "../store/names.js"
import { filesOf, type Opened } from "../store/revlogs.js"
import type { Binary } from "../texts/binary.js"
import type { Additions, Revision } from "./Additions.js"
import { type Delivering, delivering } from "./deliver.js"
import { isDelivery } from "./Delivery.js"
import { type Desk, revlogOn, revlogsAtOnce } from "./Desk.js"
import { addRoots, addToFncache, unlisted } from "./lists.js"

export interface Committing extends Additions {
  readonly textOf: (revision: Revision) => Effect.Effect<Uint8Array, StoreError>
}

export type Job = Committing | Delivering

/** Whether a revlog was missing when the job was made, as far as is known without a look. */
export const isNewIn = (job: Job, name: RevlogName): boolean =>
  isDelivery(job) && job.isFirstHistory === true && isFilelog(name)

/** Asked before each commit, and after its snapshot was taken. With no name, that is of a plain file. */
export type Admit<E> = (name?: RevlogName, version?: string) => Effect.Effect<void, E>

/** What holds a job's writes back. */
export interface Checks<E> {
  readonly admit?: Admit<E>
  /** Nothing is written until this has succeeded. Revisions are made ready meanwhile. */
  readonly clearance?: Effect.Effect<void, E>
  /** Runs when all else is in place. */
  readonly beforeChangelog?: Effect.Effect<void, CarryOutError> | undefined
}

export type CarryOutError = WriteError | CorruptRepository | IncompatibleWrite

/** Enough to keep the threads that sync busy. With more, most of what they allocate would outlive a collection. */
const revlogsAtOnceOnDisk = 16

const addAll = Effect.fnUntraced(function* (
  { store, filelogs }: Desk,
  { textOf }: Committing,
  { name, key }: Opened["keys"],
  transaction: Revlog.Transaction,
  revisions: ReadonlyArray<Revision>
) {
  let largest = 0
  for (const revision of revisions) {
    const { node, p1, p2, link } = revision
    const wrong = () =>
      new CorruptRepository({
        repository: store.repository,
        file: key,
        detail: `the text for ${node} has changed on its way`
      })
    let text = yield* textOf(revision)
    if (name === manifestName) {
      const base = p1 === nullNode ? new Uint8Array() : yield* transaction.read(p1)
      text = yield* fromResult(Result.mapError(Delta.apply(base, text), wrong))
    }
    if ((yield* transaction.add(text, { p1, p2, link })).node !== node) return yield* wrong()
    largest = Math.max(largest, text.length)
  }
  filelogs.weigh(name, yield* transaction.length, largest)
})

/** A job on its way. */
interface Progress<E> {
  readonly desk: Desk
  readonly job: Job
  readonly admit: Admit<E>
  readonly clearance: Effect.Effect<void, E>
  readonly deliver: ReturnType<typeof delivering> | undefined
  /** The files of the filelogs that are done. */
  readonly written: Array<Binary>
}

const addRevlog = Effect.fnUntraced(function* <E extends Tagged>(
  { desk, job, admit, clearance, deliver, written }: Progress<E>,
  at: number
) {
  const { name } = job.revlogs[at]!
  const isNew = isNewIn(job, name)
  const opened = yield* revlogOn(desk, name, isNew)
  const { log, keys } = opened
  // Inside the transaction, which commits against the very version that is admitted.
  const admitted = Effect.flatMap(log.info(), ({ version, files }) =>
    // It was missing before the intent was stored, too.
    isNew && files.length === 0 ? Effect.void : admit(name, version)
  )
  const commit = (body: (transaction: Revlog.Transaction) => Effect.Effect<void, CarryOutError>) =>
    retryLost(
      log.transaction((transaction) =>
        admitted.pipe(
          Effect.flatMap(() => body(transaction)),
          Effect.flatMap(() => clearance)
        )
      )
    )
  if (deliver) yield* deliver(at, log, commit)
  else if (!isDelivery(job)) yield* commit((it) => addAll(desk, job, keys, it, job.revlogs[at]!.revisions))
  if (isFilelog(name)) written.push(...(yield* filesOf(opened)))
})

export const carryOut = Effect.fnUntraced(function* <E extends Tagged = never>(
  desk: Desk,
  job: Job,
  { admit = () => Effect.void, clearance = Effect.void, beforeChangelog = Effect.void }: Checks<E>
): Effect.fn.Return<void, CarryOutError | E> {
  // A delivery may be large, and all its work would be lost with the race.
  if (isDelivery(job)) yield* clearance
  const progress = {
    desk,
    job,
    admit,
    clearance,
    deliver: isDelivery(job) ? delivering(desk, job) : undefined,
    written: []
  }
  const others = job.revlogs.slice(0, -1)
  const indexes = others.flatMap(({ name }) => (isFilelog(name) ? [`${name}.i`] : []))
  const roots = isDelivery(job) ? job.roots : job.draftRoots.map((node) => [node, Phase.draft] as const)
  const steps: Array<Effect.Effect<void, CarryOutError | E>> = [
    ...others.map((_, at) => addRevlog(progress, at)),
    ...((yield* unlisted(desk, indexes)).length > 0 ? [Effect.andThen(clearance, addToFncache(desk, indexes))] : []),
    ...(roots.length > 0 ? [Effect.andThen(clearance, addRoots(desk, roots, Effect.suspend(admit)))] : [])
  ]
  const workers = desk.store.bytes.lockControl ? revlogsAtOnceOnDisk : revlogsAtOnce
  // The manifest and the lists take longest, so if there are many steps they must not be the last.
  yield* inWorkers(steps.length > workers / 2 ? steps.reverse() : steps, workers, (step) => step)
  yield* clearance
  // Only now is it known which have a data file.
  yield* addToFncache(desk, progress.written)
  yield* beforeChangelog
  if (job.revlogs.length > 0) yield* addRevlog(progress, others.length)
})
