/** Adds the revisions of some changesets, the changelog last. What is there already is passed over. */
import { fromResult } from "#effect"
import * as Result from "#effect/Result"
import { Delta, nullNode, type Revlog, type StoreError, type WriteError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { CorruptRepository } from "../RepositoryError.js"
import { inWorkers, retryLost, type Tagged } from "../store/looping.js"
import { isFilelog, manifestName, type RevlogName } from "../store/names.js"
import { filesOf, type Opened } from "../store/revlogs.js"
import type { Binary } from "../texts/binary.js"
import type { Addition, Additions, Revision } from "./Additions.js"
import { type Desk, revlogOn, revlogsAtOnce } from "./Desk.js"
import { addDraftRoots, addToFncache, unlisted } from "./lists.js"

export interface Job extends Additions {
  readonly textOf: (revision: Revision) => Effect.Effect<Uint8Array, StoreError>
}

/** Asked before each commit, and after its snapshot was taken. With no name, that is of a plain file. */
export type Admit<E> = (name?: RevlogName, version?: string) => Effect.Effect<void, E>

export type CarryOutError = WriteError | CorruptRepository

const addAll = Effect.fnUntraced(function* (
  { store, filelogs }: Desk,
  { textOf }: Job,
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

export const carryOut = <E extends Tagged = never>(
  desk: Desk,
  job: Job,
  admit: Admit<E> = () => Effect.void
): Effect.Effect<void, CarryOutError | E> =>
  Effect.gen(function* () {
    const written: Array<Binary> = []
    const add = Effect.fnUntraced(function* ({ name, revisions }: Addition) {
      const opened = yield* revlogOn(desk, name)
      const { log, keys } = opened
      // Inside the transaction, which commits against the very version that is admitted.
      const body = (transaction: Revlog.Transaction) =>
        Effect.flatMap(
          Effect.flatMap(log.info(), ({ version }) => admit(name, version)),
          () => addAll(desk, job, keys, transaction, revisions)
        )
      yield* retryLost(log.transaction(body))
      if (isFilelog(name)) written.push(...(yield* filesOf(opened)))
    })

    const others = job.revlogs.slice(0, -1)
    const indexes = others.flatMap(({ name }) => (isFilelog(name) ? [`${name}.i`] : []))
    const steps: Array<Effect.Effect<void, CarryOutError | E>> = [
      ...others.map(add),
      ...((yield* unlisted(desk, indexes)).length > 0 ? [addToFncache(desk, indexes)] : []),
      ...(job.draftRoots.length > 0 ? [addDraftRoots(desk, job.draftRoots, Effect.suspend(admit))] : [])
    ]
    // The manifest and the lists take longest, so if there are many steps they must not be the last.
    yield* inWorkers(steps.length > revlogsAtOnce / 2 ? steps.reverse() : steps, revlogsAtOnce, (step) => step)
    // Only now is it known which have a data file.
    yield* addToFncache(desk, written)
    yield* add(job.revlogs.at(-1)!)
  })
