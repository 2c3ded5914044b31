/**
 * Adds the revisions of an intent. Any number of writers may do so at once, and any of them may stall for any time. Each
 * commit is safe because its snapshot is from a moment at which the intent was not yet finished or given up.
 */
import { fromResult } from "#effect"
import * as Result from "#effect/Result"
import { Delta, type Entry, nullNode, type Revlog, type StoreError, type WriteError } from "@revlog/core"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import type { CorruptRepository } from "../RepositoryError.js"
import { inWorkers, retryLost } from "../store/looping.js"
import { changelogName, isFilelog, manifestName, type RevlogName } from "../store/names.js"
import { filesOf, type Opened } from "../store/revlogs.js"
import type { Binary } from "../texts/binary.js"
import { type Desk, revlogOn, revlogsAtOnce } from "./Desk.js"
import { type Addition, damagedIntent, type Intent, type Revision } from "./Intent.js"
import { addDraftRoots, addToFncache } from "./lists.js"
import { freeKeys } from "./Transaction.js"

/** Someone else has finished the intent, or given it up. */
export class Overtaken extends Data.TaggedError("Overtaken") {}

export interface Job {
  readonly intent: Intent
  readonly textOf: (revision: Revision) => Effect.Effect<Uint8Array, StoreError>
  /** The version that each revlog had before the intent was stored. While it has that, nobody has got ahead. */
  readonly versions?: ReadonlyMap<RevlogName, string>
  /** Sees the last entry that a revlog is about to get. */
  readonly beforeCommit?: (opened: Opened, last: Entry) => Effect.Effect<void, WriteError>
}

type CarryOutError = WriteError | CorruptRepository | Overtaken

/** Finishing an intent and giving it up both change the changelog's version. */
export const requirePending = (
  { store, changelog }: Desk,
  intent: Intent
): Effect.Effect<void, StoreError | Overtaken> =>
  Effect.flatMap(store.bytes.open(changelog.log.key), ({ version }) =>
    version === intent.changelog ? Effect.void : Effect.fail(new Overtaken())
  )

const addRevision = Effect.fnUntraced(function* (
  { store }: Desk,
  { textOf }: Job,
  name: RevlogName,
  transaction: Revlog.Transaction,
  revision: Revision
) {
  const { node, p1, p2, link } = revision
  const wrong = () => damagedIntent(store, `its text of ${node} does not have that hash`)
  let text = yield* textOf(revision)
  if (name === manifestName) {
    const base = p1 === nullNode ? new Uint8Array() : yield* transaction.read(p1)
    text = yield* fromResult(Result.mapError(Delta.apply(base, text), wrong))
  }
  const entry = yield* transaction.add(text, { p1, p2, link })
  return entry.node === node ? entry : yield* wrong()
})

const addTo = (desk: Desk, job: Job, { name, revisions }: Addition): Effect.Effect<Opened, CarryOutError> =>
  Effect.tap(revlogOn(desk, name), (opened) =>
    retryLost(
      opened.log
        .transaction(
          Effect.fnUntraced(function* (transaction: Revlog.Transaction) {
            // Inside the transaction, which commits against this very version.
            const { version } = yield* opened.log.info()
            if (name === changelogName && version !== job.intent.changelog) return yield* new Overtaken()
            if (name !== changelogName && version !== job.versions?.get(name)) yield* requirePending(desk, job.intent)

            const length = yield* transaction.length
            let [last, largest]: [Entry | undefined, number] = [undefined, 0]
            for (const revision of revisions) {
              const entry = yield* addRevision(desk, job, name, transaction, revision)
              if (entry.rev >= length) last = entry
              largest = Math.max(largest, entry.size)
            }
            desk.filelogs.weigh(name, yield* transaction.length, largest)
            if (last && job.beforeCommit) yield* job.beforeCommit(opened, last)
          })
        )
        .pipe(
          // The next try would find the revisions there, though they may not be synced.
          Effect.tapError((error) =>
            error._tag === "OutcomeUnknown" ? freeKeys(desk.store, [`${name}.i`]) : Effect.void
          )
        )
    )
  )

export const carryOut: (desk: Desk, job: Job) => Effect.Effect<void, CarryOutError> = Effect.fnUntraced(function* (
  desk: Desk,
  job: Job
) {
  const { intent } = job
  const others = intent.revlogs.slice(0, -1)
  const written: Array<Binary> = []
  const add = (addition: Addition) =>
    Effect.flatMap(addTo(desk, job, addition), (opened) =>
      Effect.map(filesOf(opened), (files) => void (isFilelog(addition.name) && written.push(...files)))
    )
  const indexes = others.flatMap(({ name }) => (isFilelog(name) ? [`${name}.i`] : []))
  const steps: Array<Effect.Effect<void, CarryOutError>> = [
    addToFncache(desk, indexes),
    addDraftRoots(desk, intent.draftRoots, requirePending(desk, intent)),
    // The manifest takes longest.
    ...others.toReversed().map(add)
  ]
  yield* inWorkers(steps, revlogsAtOnce, (step) => step)
  // Only now is it known which have a data file.
  yield* addToFncache(desk, written)
  yield* addTo(desk, job, intent.revlogs.at(-1)!)
})
