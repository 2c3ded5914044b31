import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { concat, noBytes } from "../bytes/bytes.js"
import { type Chunk, packChunk } from "../chunk/chunk.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { isInline } from "../format/header.js"
import { RevlogIndex } from "../index/RevlogIndex.js"
import { withReader } from "../read/withReader.js"
import { rawText } from "../read/texts.js"
import { CannotStore, type WriteError } from "../revlog/RevlogError.js"
import { emptyExtent, makeContainer, newDocketFiles } from "../storage/Container.js"
import { encodeIndex, removeEdits, writeEdits } from "../storage/edits.js"
import { streamRange } from "../storage/fetch.js"
import type { View } from "../storage/History.js"
import { packingOf } from "./Draft.js"
import { requireWritable } from "./requireWritable.js"
import type { Session } from "./Session.js"

interface FullText {
  readonly size: number
  readonly chunk: Chunk
}

/** The tombstone, and every revision whose delta is against the censored one, as full texts. */
const replacements = Effect.fnUntraced(function* (view: View, censored: number, tombstone: Uint8Array) {
  const packing = packingOf(view)
  const replaced = new Map<number, FullText>()
  for (let rev = censored; rev < view.extent.revisions; rev++) {
    if (rev > censored && view.history.index.deltaBase(rev) !== censored) continue
    const full = yield* withReader(view, (reader) => {
      // The tombstone is not compressed, so that its reason can be seen in the file.
      const text = rev === censored ? tombstone : rawText(reader, rev).slice()
      return {
        size: text.length,
        chunk: packChunk(text, rev === censored ? { ...packing, compression: "none" } : packing)
      }
    })
    replaced.set(rev, full)
  }
  return replaced
})

/** The new index, and its data as runs of the old data with the new chunks between them. */
const rebuild = ({ history, container, extent }: View, censored: number, replaced: ReadonlyMap<number, FullText>) => {
  const old = history.index
  const index = new RevlogIndex(container.header.format.entries, old.generalDelta)
  const pieces: Array<Uint8Array | { start: number; end: number }> = []
  let offset = 0
  for (let rev = 0; rev < extent.revisions; rev++) {
    const entry = { ...old.storedEntry(rev), offset }
    const full = replaced.get(rev)
    if (full) {
      const flags = rev === censored ? (entry.flags & RevisionFlags.hasCopies) | RevisionFlags.censored : entry.flags
      const modes = { ...entry.modes, chunk: full.chunk.mode }
      index.append({ ...entry, flags, modes, base: rev, size: full.size, chunkLength: full.chunk.bytes.length })
      pieces.push(full.chunk.bytes)
    } else {
      // Without generaldelta the field names the start of the chain, which may have moved up.
      const continuesChain = !old.generalDelta && rev > censored && entry.base !== rev
      index.append(continuesChain ? { ...entry, base: index.base(rev - 1) } : entry)
      const last = pieces.at(-1)
      if (last && "end" in last && last.end === old.offset(rev)) last.end = old.chunkEnd(rev)
      else pieces.push({ start: old.offset(rev), end: old.chunkEnd(rev) })
    }
    offset += index.chunkLength(rev)
  }
  return { index, pieces, extent: { ...extent, data: offset } }
}

/** Replaces the files with ones in which `tombstone` stands for revision `rev`. Call it in a turn. */
export const censor: (session: Session, rev: number, tombstone: Uint8Array) => Effect.Effect<number, WriteError> =
  Effect.fnUntraced(function* (session, rev, tombstone) {
    const { view, settings } = session
    const { history } = view
    const { key, header, docket } = view.container
    yield* requireWritable(view)
    if (!header.format.holds.flags) {
      return yield* new CannotStore({
        key,
        detail: `the format ${header.format.name} has no flag to mark a censored revision`
      })
    }

    const { index, pieces, extent } = rebuild(view, rev, yield* replacements(view, rev, tombstone))
    const container = makeContainer(settings, header, docket && { ...docket, ...newDocketFiles() })
    const inlineData = isInline(header)
      ? concat(pieces.map((piece) => ("end" in piece ? history.resident.subarray(piece.start, piece.end) : piece)))
      : noBytes
    const content = {
      index: encodeIndex(container, index, inlineData, emptyExtent, extent),
      data: Stream.flatMap(Stream.fromIterable(pieces), (piece) =>
        "end" in piece ? streamRange(history, "data", piece) : Stream.make(piece)
      ),
      sidedata: streamRange(history, "sidedata", { start: 0, end: extent.sidedata })
    }
    return yield* session.rewrite([
      ...writeEdits("replace", container, content, extent),
      ...removeEdits(view, container)
    ])
  })
