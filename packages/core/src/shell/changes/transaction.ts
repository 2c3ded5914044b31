import { catchAll } from "#effect"
import * as Effect from "effect/Effect"
import { Failure } from "../../kernel/Failure.js"
import { isLong } from "../../kernel/read/longWork.js"
import type { TextReader } from "../../kernel/read/TextReader.js"
import { DeltaBatch } from "../../kernel/write/DeltaBatch.js"
import type { WriteError } from "../../RevlogError.js"
import { Conflict } from "../../StoreError.js"
import type { Transaction } from "../api.js"
import { type Basis, change, isLostRace, unrelated } from "../change.js"
import { hasHadItsTurn } from "../eventLoop.js"
import type { HandleState } from "../HandleState.js"
import { findEntry, readText } from "../queries.js"
import { Turns } from "../Turns.js"
import { type Readable, withWriter } from "../withReader.js"
import { addToDraft, beginDraft, type Drafting, finishDraft } from "./drafting.js"

/** An add that pauses would have to start again each time that another got in. So while there is one, all queue. */
const ordering = (key: string) => {
  const turns = new Turns(key)
  let queued = 0
  const [enter, leave] = [Effect.sync(() => queued++), () => Effect.sync(() => queued--)]
  return <A>(add: Effect.Effect<A, WriteError>, pauses: boolean): Effect.Effect<A, WriteError> =>
    Effect.suspend(() => (pauses || queued > 0 ? Effect.acquireUseRelease(enter, () => turns.take(add), leave) : add))
}

export const transaction = <A, E, R>(
  state: HandleState,
  body: (transaction: Transaction) => Effect.Effect<A, E, R>
): Effect.Effect<A, E | WriteError, R> => {
  const { key } = state.settings
  /** Whether `body` failed in a way that a refresh may cure. */
  let isBehind = false
  const decide = (basis: Basis, drafting: Drafting) => {
    const inOrder = ordering(key)
    let isOpen = true
    // A fiber that outlives the transaction reads the handle.
    const readable: Readable = {
      externalTexts: basis.externalTexts,
      get view() {
        return (isOpen ? drafting : state.moment).view
      },
      get fetcher() {
        return (isOpen ? drafting : state.moment).fetcher
      }
    }
    const adding = <A>(mayPause: boolean, work: (reader: TextReader) => A) => {
      const add = withWriter(readable, (reader) => {
        if (!isOpen) throw new Failure("InvalidArgument", { key, detail: "the transaction has ended" })
        return work(reader)
      })
      return catchAll(inOrder(add, mayPause), (error) =>
        Effect.fail(error._tag === "StaleSnapshot" ? new Conflict({ key }) : error)
      )
    }
    const transaction: Transaction = {
      length: Effect.sync(() => readable.view.extent.revisions),
      entry: (id) => Effect.suspend(() => findEntry(readable.view, id)),
      read: (id, options) => readText(readable, id, options),
      add: (text, options = {}) => adding(isLong(text), (reader) => addToDraft(drafting.draft, reader, text, options)),
      addDeltas: (deltas) =>
        Effect.suspend(() => {
          const batch = new DeltaBatch(drafting.draft, deltas)
          const addSome = adding(true, (reader) => batch.addSome(reader, hasHadItsTurn))
          return Effect.whileLoop({ while: () => !batch.isDone, body: () => addSome, step: () => {} })
        })
    }
    return Effect.suspend(() => body(transaction)).pipe(
      Effect.ensuring(Effect.sync(() => (isOpen = false))),
      Effect.matchEffect({
        onFailure: (error) => {
          isBehind = isLostRace(error)
          return Effect.fail(unrelated(error))
        },
        onSuccess: (result) =>
          Effect.map(finishDraft(state, basis, drafting.draft), (step) => ({ result, step, survivesAppends: true }))
      })
    )
  }
  return change(state, {
    retries: false,
    decide: (basis) => Effect.flatMap(beginDraft(basis), (drafting) => decide(basis, drafting))
  }).pipe(
    Effect.tapError(() => (isBehind ? state.refresh() : Effect.void)),
    Effect.map(({ result }) => result)
  )
}
