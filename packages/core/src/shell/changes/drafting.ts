import * as Effect from "effect/Effect"
import type { Entry } from "../../Entry.js"
import { inSteps, isLong } from "../../kernel/read/longWork.js"
import type { TextReader } from "../../kernel/read/TextReader.js"
import type { View } from "../../kernel/view/View.js"
import { tailsBeyond } from "../../kernel/write/cut.js"
import type { Draft } from "../../kernel/write/Draft.js"
import type { Step } from "../../kernel/write/edits.js"
import { describeLongRevision, describeRevision, type Particulars } from "../../kernel/write/NewRevision.js"
import { requireSameText } from "../../kernel/write/requireSameText.js"
import { requireWritable } from "../../kernel/write/requireWritable.js"
import type { WriteError } from "../../RevlogError.js"
import type { Basis } from "../change.js"
import type { HandleState } from "../HandleState.js"
import { entryAt } from "../queries.js"
import { type Readable, withReader } from "../withReader.js"
import { saveTails } from "./backup.js"

/** A draft, whose view is read as that of the moment that it began from is. */
export class Drafting implements Readable {
  constructor(
    readonly draft: Draft,
    readonly fetcher: Readable["fetcher"],
    readonly externalTexts: Readable["externalTexts"]
  ) {}

  get view(): View {
    return this.draft.view
  }
}

export const beginDraft = (
  basis: Basis,
  base: View = basis.view,
  wholeLines?: boolean
): Effect.Effect<Drafting, WriteError> =>
  withReader({ view: base, fetcher: basis.fetcher, externalTexts: basis.externalTexts }, (reader) => {
    requireWritable(reader)
    return new Drafting(basis.startDraft(base, wholeLines), basis.fetcher, basis.externalTexts)
  })

export const addToDraft = (draft: Draft, reader: TextReader, text: Uint8Array, options: Particulars): Entry => {
  const { view } = draft
  const revision = isLong(text)
    ? inSteps(reader, "revision", () => describeLongRevision(view, text, options))
    : describeRevision(view, text, options)
  const rev = draft.add(reader, revision)
  if (rev < view.extent.revisions) requireSameText(reader, rev, text, options.pointer)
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
