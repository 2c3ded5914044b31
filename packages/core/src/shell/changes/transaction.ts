import { catchAll } from "#effect"
import * as Effect from "effect/Effect"
import { KernelError } from "../../kernel/KernelError.js"
import { isLong } from "../../kernel/read/longWork.js"
import type { TextReader } from "../../kernel/read/TextReader.js"
import { DeltaBatch } from "../../kernel/write/DeltaBatch.js"
import type { WriteError } from "../../RevlogError.js"
import { Conflict } from "../../StoreError.js"
import type { Transaction } from "../api.js"
import { change, isLostRace, unrelated, type WriteContext } from "../change.js"
import { timeSliceExpired } from "../eventLoop.js"
import type { HandleState } from "../HandleState.js"
import { findEntry, readText } from "../queries.js"
import { type Readable, withWriter } from "../withReader.js"
import { WriteMutex } from "../WriteMutex.js"
import { addToBatch, type BatchReader, beginBatch, finishBatch } from "./batching.js"

/**
 * Serialises adds while any of them may pause, since a paused add would restart each time that another changed the
 * batch.
 */
const makeSerializer = (key: string) => {
  const mutex = new WriteMutex(key)
  let queued = 0
  const [enter, leave] = [Effect.sync(() => queued++), () => Effect.sync(() => queued--)]
  return <A>(add: Effect.Effect<A, WriteError>, pauses: boolean): Effect.Effect<A, WriteError> =>
    Effect.suspend(() =>
      pauses || queued > 0 ? Effect.acquireUseRelease(enter, () => mutex.withLock(add), leave) : add
    )
}

export const transaction = <A, E, R>(
  state: HandleState,
  body: (transaction: Transaction) => Effect.Effect<A, E, R>
): Effect.Effect<A, E | WriteError, R> => {
  const { key } = state.settings
  /** Whether `body` failed in a way that a refresh may cure. */
  let isBehind = false
  const decide = (context: WriteContext, batchReader: BatchReader) => {
    const inOrder = makeSerializer(key)
    let isOpen = true
    // A fiber that outlives the transaction reads the handle.
    const readable: Readable = {
      externalTexts: context.externalTexts,
      get view() {
        return (isOpen ? batchReader : state.context).view
      },
      get fetcher() {
        return (isOpen ? batchReader : state.context).fetcher
      }
    }
    const adding = <A>(mayPause: boolean, work: (reader: TextReader) => A) => {
      const add = withWriter(readable, (reader) => {
        if (!isOpen) throw new KernelError("InvalidArgument", { key, detail: "the transaction has ended" })
        return work(reader)
      })
      return catchAll(inOrder(add, mayPause), (error) =>
        Effect.fail(error._tag === "StaleSnapshot" ? new Conflict({ key }) : error)
      )
    }
    const transaction: Transaction = {
      length: Effect.sync(() => readable.view.totals.revisions),
      entry: (id) => Effect.suspend(() => findEntry(readable.view, id)),
      read: (id, options) => readText(readable, id, options),
      add: (text, options = {}) =>
        adding(isLong(text), (reader) => addToBatch(batchReader.batch, reader, text, options)),
      addDeltas: (deltas) =>
        Effect.suspend(() => {
          const deltaBatch = new DeltaBatch(batchReader.batch, deltas)
          const addSome = adding(true, (reader) => deltaBatch.addSome(reader, timeSliceExpired))
          return Effect.whileLoop({ while: () => !deltaBatch.isDone, body: () => addSome, step: () => {} })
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
          Effect.map(finishBatch(state, context, batchReader.batch), (plan) => ({
            result,
            plan,
            survivesAppends: true
          }))
      })
    )
  }
  return change(state, {
    retries: false,
    decide: (context) => Effect.flatMap(beginBatch(context), (batchReader) => decide(context, batchReader))
  }).pipe(
    Effect.tapError(() => (isBehind ? state.refresh() : Effect.void)),
    Effect.map(({ result }) => result)
  )
}
