import * as Effect from "effect/Effect"
import { Scan } from "../../kernel/read/Scan.js"
import { ownedText } from "../../kernel/read/texts.js"
import { corrupt } from "../../kernel/view/View.js"
import { firstErased, revisionAt, rewriteBase } from "../../kernel/write/copy.js"
import type { ReadError, WriteError } from "../../RevlogError.js"
import type { OnProgress } from "../api.js"
import { type Decision, unrelated, type Unrelated, type WriteContext } from "../change.js"
import { errorOf, runKernel, writeErrors } from "../errors.js"
import type { HandleState } from "../HandleState.js"
import { nextBatch, type Readable, withReader, withWriter } from "../withReader.js"
import { beginBatch, finishBatch } from "./batching.js"
import { planCensoring } from "./censor.js"

/** A rewrite commits as it goes, so that its memory is bounded and an interrupted one can be taken up again. */
const COMMIT_BYTES = 16 * 2 ** 20

/**
 * Plans the next commit of a rewrite: a censoring that the target lacks, or else more revisions, after truncating any
 * that differ. The first `shared` nodes are equal.
 */
export const rewrite: (
  source: Readable,
  state: HandleState,
  target: WriteContext,
  shared: number,
  onProgress: OnProgress | undefined
) => Effect.Effect<Decision<undefined>, WriteError | Unrelated<ReadError>> = Effect.fnUntraced(
  function* (source, state, target, shared, onProgress) {
    const { view } = source
    const cut = yield* runKernel(writeErrors, () => rewriteBase(view, target.view, shared))
    const kept = cut.next.totals.revisions

    const erased = firstErased(view, target.view, 0, kept)
    if (erased < kept) {
      const tombstone = yield* Effect.mapError(
        withReader(source, (reader) => ownedText(reader, erased, true)),
        unrelated
      )
      return { result: undefined, plan: yield* planCensoring(target, [erased], tombstone), isPartial: true }
    }
    const cutAlone = { result: undefined, plan: cut.edits.length > 0 ? cut : undefined }
    if (kept === view.totals.revisions && target.view.exists) return cutAlone

    const batchReader = yield* beginBatch(target, cut.next, state.settings.wholeLines || view.settings.wholeLines)
    const { batch } = batchReader
    const scan = new Scan(view, { start: kept }, (reader, rev) => revisionAt(reader, rev, batch.base.container.header))
    while (!scan.isDone && batch.view.totals.data - batch.base.totals.data < COMMIT_BYTES) {
      for (const revision of yield* Effect.mapError(nextBatch(source, scan), unrelated)) {
        const expected = batch.view.totals.revisions
        const rev = yield* withWriter(batchReader, (reader) => batch.add(reader, revision))
        if (rev === expected) continue
        const problem = {
          rev: expected,
          reason: "DuplicateNode",
          detail: `it has the node of revision ${rev}`
        } as const
        return yield* Effect.fail(unrelated(errorOf(corrupt(view, "index", problem))))
      }
      onProgress?.(scan.rev, view.totals.revisions)
    }
    // With no revisions, the commit only creates the files.
    const { edits, next } = (yield* finishBatch(state, target, batch)) ?? batch.plan()
    return { result: undefined, plan: { edits: [...cut.edits, ...edits], next }, isPartial: !scan.isDone }
  }
)
