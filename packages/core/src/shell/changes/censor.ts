import * as Effect from "effect/Effect"
import type { ByteRange } from "../../kernel/bytes/ByteRange.js"
import { encodeTombstone } from "../../kernel/format/tombstone.js"
import { lookUp, type RevisionId } from "../../kernel/read/lookup.js"
import { emptyExtent } from "../../kernel/view/Container.js"
import { encodeIndexFile } from "../../kernel/view/indexFile.js"
import { Censoring } from "../../kernel/write/Censoring.js"
import { removeEdits, type Step, writeEdits } from "../../kernel/write/edits.js"
import { requireWritable } from "../../kernel/write/requireWritable.js"
import { InvalidArgument, type WriteError } from "../../RevlogError.js"
import { type Basis, type Bytes, change } from "../change.js"
import type { HandleState } from "../HandleState.js"
import { withWriter } from "../withReader.js"
import { oneByOne, piecesOf, readPiece, streamPieces } from "./pieces.js"

/** Replaces the files with ones in which `tombstone` stands for a revision. */
export const censorStep: (
  basis: Basis,
  id: RevisionId,
  tombstone: Uint8Array
) => Effect.Effect<Step<Bytes>, WriteError> = Effect.fnUntraced(function* (basis, id, tombstone) {
  const { view } = basis
  const censoring = yield* withWriter(basis, (reader) => {
    const rev = lookUp(view, id)
    requireWritable(reader)
    return new Censoring(view, rev, tombstone)
  })
  for (const rev of censoring.replaced) yield* withWriter(basis, (reader) => censoring.measure(reader, rev))

  const { next, pieces } = censoring.outcome()
  const { container, extent } = next
  const content = {
    index: encodeIndexFile(next, container, emptyExtent, extent),
    data: oneByOne(
      pieces.flatMap<number | ByteRange>((piece) => (typeof piece === "number" ? piece : piecesOf(piece))),
      (piece) =>
        typeof piece === "number"
          ? withWriter(basis, (reader) => censoring.chunkOf(reader, piece))
          : readPiece(basis, "data", piece)
    ),
    sidedata: streamPieces(basis, "sidedata", { start: 0, end: extent.sidedata })
  }
  const edits = [...writeEdits<Bytes>("Replace", container, content, extent), ...removeEdits(view, container)]
  return { next, edits, erases: true }
})

export const censor = (state: HandleState, id: RevisionId, reason: string): Effect.Effect<void, WriteError> => {
  const { key } = state.settings
  if (/(^|(^|\/)\.hg\/(store\/)?)00(changelog|manifest)\.i$/.test(key))
    return new InvalidArgument({
      key,
      detail: "a repository cannot be read without its changesets and manifests, so only files can be censored"
    })
  const decide = (basis: Basis) =>
    Effect.map(censorStep(basis, id, encodeTombstone(reason)), (step) => ({ result: undefined, step }))
  return Effect.asVoid(change(state, { retries: false, decide }))
}
