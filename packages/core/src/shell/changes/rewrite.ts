import * as Effect from "effect/Effect"
import { Scan } from "../../kernel/read/Scan.js"
import { ownedText } from "../../kernel/read/texts.js"
import { corrupt } from "../../kernel/view/View.js"
import { firstErased, revisionAt, rewriteBase } from "../../kernel/write/copy.js"
import type { ReadError, WriteError } from "../../RevlogError.js"
import type { OnProgress } from "../api.js"
import { type Basis, type Decision, unrelated, type Unrelated } from "../change.js"
import { errorOf, settle, writeErrors } from "../errors.js"
import type { HandleState } from "../HandleState.js"
import { nextBatch, type Readable, withReader, withWriter } from "../withReader.js"
import { censorStep } from "./censor.js"
import { beginDraft, finishDraft } from "./drafting.js"

/** A rewrite commits as it goes, so that its memory is bounded and an interrupted one can be taken up again. */
const COMMIT_BYTES = 16 * 2 ** 20

/**
 * The next commit that brings the target closer to the source: a censoring that it lacks, or else revisions added as if
 * they were new, with the cut of any that differ. The first `shared` nodes are equal.
 */
export const rewrite: (
  source: Readable,
  state: HandleState,
  target: Basis,
  shared: number,
  onProgress: OnProgress | undefined
) => Effect.Effect<Decision<undefined>, WriteError | Unrelated<ReadError>> = Effect.fnUntraced(
  function* (source, state, target, shared, onProgress) {
    const { view } = source
    const cut = yield* settle(writeErrors, () => rewriteBase(view, target.view, shared))
    const kept = cut.next.extent.revisions

    const erased = firstErased(view, target.view, 0, kept)
    if (erased < kept) {
      const tombstone = yield* Effect.mapError(
        withReader(source, (reader) => ownedText(reader, erased, true)),
        unrelated
      )
      return { result: undefined, step: yield* censorStep(target, erased, tombstone), isPartial: true }
    }
    const cutAlone = { result: undefined, step: cut.edits.length > 0 ? cut : undefined }
    if (kept === view.extent.revisions && target.view.exists) return cutAlone

    const drafting = yield* beginDraft(target, cut.next, state.settings.wholeLines || view.settings.wholeLines)
    const { draft } = drafting
    const scan = new Scan(view, { start: kept }, (reader, rev) => revisionAt(reader, rev, draft.base.container.header))
    while (!scan.isDone && draft.view.extent.data - draft.base.extent.data < COMMIT_BYTES) {
      for (const revision of yield* Effect.mapError(nextBatch(source, scan), unrelated)) {
        const expected = draft.view.extent.revisions
        const rev = yield* withWriter(drafting, (reader) => draft.add(reader, revision))
        if (rev === expected) continue
        const flaw = { rev: expected, reason: "DuplicateNode", detail: `it has the node of revision ${rev}` } as const
        return yield* Effect.fail(unrelated(errorOf(corrupt(view, "index", flaw))))
      }
      onProgress?.(scan.rev, view.extent.revisions)
    }
    // With no revisions, the step only makes the files.
    const { edits, next } = (yield* finishDraft(state, target, draft)) ?? draft.step()
    return { result: undefined, step: { edits: [...cut.edits, ...edits], next }, isPartial: !scan.isDone }
  }
)
