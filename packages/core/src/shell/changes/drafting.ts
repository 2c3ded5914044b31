import * as Effect from "effect/Effect"
import type { Entry } from "../../Entry.js"
import type { TextReader } from "../../kernel/read/TextReader.js"
import type { View } from "../../kernel/view/View.js"
import { tailsBeyond } from "../../kernel/write/cut.js"
import type { Draft } from "../../kernel/write/Draft.js"
import type { Step } from "../../kernel/write/edits.js"
import { describeRevision, type Particulars } from "../../kernel/write/NewRevision.js"
import { requireWritable } from "../../kernel/write/requireWritable.js"
import type { WriteError } from "../../RevlogError.js"
import type { Basis } from "../change.js"
import type { HandleState } from "../HandleState.js"
import { entryAt } from "../queries.js"
import { type Readable, withReader } from "../withReader.js"
import { saveTails } from "./backup.js"

/** A draft, whose view is read as that of the moment that it began from is. */
export interface Drafting extends Readable {
  readonly draft: Draft
}

export const beginDraft = (
  basis: Basis,
  base: View = basis.view,
  wholeLines?: boolean
): Effect.Effect<Drafting, WriteError> =>
  withReader({ ...basis, view: base }, (reader) => {
    requireWritable(reader)
    const draft = basis.startDraft(base, wholeLines)
    return {
      draft,
      fetcher: basis.fetcher,
      externalTexts: basis.externalTexts,
      get view() {
        return draft.view
      }
    }
  })

export const addToDraft = (draft: Draft, reader: TextReader, text: Uint8Array, options: Particulars): Entry => {
  const rev = draft.add(reader, describeRevision(draft.view, text, options))
  return entryAt(draft.view, rev)
}

/** The step that stores a draft, if it has any revisions. */
export const finishDraft = (
  state: HandleState,
  basis: Basis,
  draft: Draft
): Effect.Effect<Step | undefined, WriteError> => {
  if (draft.isEmpty) return Effect.succeed(undefined)
  // Past a docket's sizes lies what Mercurial left of a transaction. It would write over that, but we lose nothing.
  const leftovers = tailsBeyond(draft.base, draft.base.extent)
  return leftovers.length === 0
    ? Effect.succeed(draft.step())
    : Effect.map(saveTails(state.store, basis.snapshot, leftovers), () => draft.step())
}
