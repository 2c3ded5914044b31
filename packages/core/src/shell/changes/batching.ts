import * as Effect from "effect/Effect"
import type { Entry } from "../../Entry.js"
import { inSteps, isLong } from "../../kernel/read/longWork.js"
import type { TextReader } from "../../kernel/read/TextReader.js"
import type { View } from "../../kernel/view/View.js"
import { tailsBeyond } from "../../kernel/write/cut.js"
import type { CommitPlan } from "../../kernel/write/edits.js"
import { describeLongRevision, describeRevision, type RevisionOptions } from "../../kernel/write/NewRevision.js"
import { requireSameText } from "../../kernel/write/requireSameText.js"
import { requireWritable } from "../../kernel/write/requireWritable.js"
import type { WriteBatch } from "../../kernel/write/WriteBatch.js"
import type { WriteError } from "../../RevlogError.js"
import type { WriteContext } from "../change.js"
import type { HandleState } from "../HandleState.js"
import { entryAt } from "../queries.js"
import { type Readable, withReader } from "../withReader.js"
import { saveTails } from "./backup.js"

/** Reads the view of a write batch, with the fetcher of the snapshot that the batch began from. */
export class BatchReader implements Readable {
  constructor(
    readonly batch: WriteBatch,
    readonly fetcher: Readable["fetcher"],
    readonly externalTexts: Readable["externalTexts"]
  ) {}

  get view(): View {
    return this.batch.view
  }
}

export const beginBatch = (
  context: WriteContext,
  base: View = context.view,
  wholeLines?: boolean
): Effect.Effect<BatchReader, WriteError> =>
  withReader({ view: base, fetcher: context.fetcher, externalTexts: context.externalTexts }, (reader) => {
    requireWritable(reader)
    return new BatchReader(context.startBatch(base, wholeLines), context.fetcher, context.externalTexts)
  })

export const addToBatch = (
  batch: WriteBatch,
  reader: TextReader,
  text: Uint8Array,
  options: RevisionOptions
): Entry => {
  const { view } = batch
  const revision = isLong(text)
    ? inSteps(reader, "revision", () => describeLongRevision(view, text, options))
    : describeRevision(view, text, options)
  const rev = batch.add(reader, revision)
  if (rev < view.totals.revisions) requireSameText(reader, rev, text, options.pointer)
  return entryAt(batch.view, rev)
}

/** Plans the commit that stores a batch, if it has any revisions. */
export const finishBatch = (
  state: HandleState,
  context: WriteContext,
  batch: WriteBatch
): Effect.Effect<CommitPlan | undefined, WriteError> => {
  if (batch.isEmpty) return Effect.succeed(undefined)
  // Bytes past a docket's sizes are the remains of a Mercurial transaction. Mercurial would overwrite them; they are
  // backed up first.
  const leftovers = tailsBeyond(batch.base, batch.base.totals)
  return leftovers.length === 0
    ? Effect.succeed(batch.plan())
    : Effect.map(saveTails(state.store, context.snapshot, leftovers), () => batch.plan())
}
