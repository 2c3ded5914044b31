import * as Effect from "effect/Effect"
import type { ByteRange } from "../../kernel/bytes/ByteRange.js"
import { encodeTombstone } from "../../kernel/format/tombstone.js"
import { lookUp, type RevisionId } from "../../kernel/read/lookup.js"
import { emptyTotals } from "../../kernel/view/Container.js"
import { encodeIndexFile } from "../../kernel/view/indexFile.js"
import { Censoring } from "../../kernel/write/Censoring.js"
import { type CommitPlan, removeEdits, writeEdits } from "../../kernel/write/edits.js"
import { requireWritable } from "../../kernel/write/requireWritable.js"
import { InvalidArgument, type WriteError } from "../../RevlogError.js"
import { type Bytes, change, type WriteContext } from "../change.js"
import type { HandleState } from "../HandleState.js"
import { withWriter } from "../withReader.js"
import { oneByOne, piecesOf, readPiece, streamPieces } from "./pieces.js"

/** Plans the commit that rewrites the files with `tombstone` in place of some revisions. */
export const planCensoring: (
  context: WriteContext,
  ids: ReadonlyArray<RevisionId>,
  tombstone: Uint8Array
) => Effect.Effect<CommitPlan<Bytes>, WriteError> = Effect.fnUntraced(function* (context, ids, tombstone) {
  const { view } = context
  const censoring = yield* withWriter(context, (reader) => {
    const revs = new Set(ids.map((id) => lookUp(view, id)))
    requireWritable(reader)
    return new Censoring(view, revs, tombstone)
  })
  for (const rev of censoring.replaced) yield* withWriter(context, (reader) => censoring.measure(reader, rev))

  const { next, pieces } = censoring.outcome()
  const { container, totals } = next
  const content = {
    index: encodeIndexFile(next, container, emptyTotals, totals),
    data: oneByOne(
      pieces.flatMap<number | ByteRange>((piece) => (typeof piece === "number" ? piece : piecesOf(piece))),
      (piece) =>
        typeof piece === "number"
          ? withWriter(context, (reader) => censoring.chunkOf(reader, piece))
          : readPiece(context, "data", piece)
    ),
    sidedata: streamPieces(context, "sidedata", { start: 0, end: totals.sidedata })
  }
  const edits = [...writeEdits<Bytes>("Replace", container, content, totals), ...removeEdits(view, container)]
  return { next, edits, erases: true }
})

export const censor = (
  state: HandleState,
  id: RevisionId | ReadonlyArray<RevisionId>,
  reason: string
): Effect.Effect<void, WriteError> => {
  const { key } = state.settings
  if (/(^|(^|\/)\.hg\/(store\/)?)00(changelog|manifest)\.i$/.test(key))
    return new InvalidArgument({
      key,
      detail: "a repository cannot be read without its changesets and manifests, so only files can be censored"
    })
  const ids = [id].flat()
  if (ids.length === 0) return Effect.void
  const decide = (context: WriteContext) =>
    Effect.map(planCensoring(context, ids, encodeTombstone(reason)), (plan) => ({ result: undefined, plan }))
  return Effect.asVoid(change(state, { retries: false, decide }))
}
