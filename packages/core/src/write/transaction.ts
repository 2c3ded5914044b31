import * as Effect from "effect/Effect"
import type { Entry } from "../index/Entry.js"
import { revisionsOf } from "../read/queries.js"
import { withReader } from "../read/withReader.js"
import type { AddOptions, Transaction } from "../revlog/api.js"
import { InvalidArgument, type WriteError } from "../revlog/RevlogError.js"
import { Conflict } from "../store/StoreError.js"
import { withDraft } from "./commit.js"
import type { Draft } from "./Draft.js"
import { describeRevision } from "./NewRevision.js"
import type { Session } from "./Session.js"

/** Adds to a draft, unless `isWanted` has become false by the time that all it needs has been read. */
export const addToDraft = (
  draft: Draft,
  text: Uint8Array,
  options: AddOptions,
  isWanted: () => boolean
): Effect.Effect<Entry, WriteError> =>
  withReader<Entry, WriteError>(draft, (reader) => {
    if (!isWanted()) throw new InvalidArgument({ key: draft.base.container.key, detail: "the transaction has ended" })
    return draft.history.index.entry(draft.add(reader, describeRevision(draft, text, options)))
  }).pipe(
    // A delta base can only vanish if another writer cut the revlog.
    Effect.catchTag("StaleSnapshot", ({ key }) => new Conflict({ key }))
  )

export const transaction = <A, E, R>(
  session: Session,
  body: (transaction: Transaction) => Effect.Effect<A, E, R>
): Effect.Effect<A, E | WriteError, R> => {
  const fill = (draft: Draft): Effect.Effect<A, E, R> => {
    let isOpen = true
    const transaction: Transaction = {
      ...revisionsOf(() => (isOpen ? draft : session.view)),
      add: (text, options = {}) => addToDraft(draft, text, options, () => isOpen)
    }
    return Effect.ensuring(
      Effect.suspend(() => body(transaction)),
      Effect.sync(() => (isOpen = false))
    )
  }
  return session.inTurn(() =>
    session.prepareWrite().pipe(
      Effect.zipRight(session.refreshedOnConflict(withDraft(session, fill))),
      Effect.map(({ result }) => result)
    )
  )
}
