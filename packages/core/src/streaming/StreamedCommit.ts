import { hexToBytes } from "@noble/hashes/utils.js"
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { EditBytes } from "../Edit.js"
import { noBytes } from "../kernel/bytes/bytes.js"
import { ChunkMode } from "../kernel/chunk/chunk.js"
import { RevisionFlags } from "../kernel/format/RevisionFlags.js"
import { lookUpOrNull } from "../kernel/read/lookup.js"
import { emptyTotals, splitForm } from "../kernel/view/Container.js"
import { encodeIndexFile } from "../kernel/view/indexFile.js"
import { storedAs, type View } from "../kernel/view/View.js"
import { type Encoding } from "../kernel/write/chooseBase.js"
import { trimEdits, writeEdits } from "../kernel/write/edits.js"
import { pack } from "../kernel/write/pack.js"
import { WriteBatch } from "../kernel/write/WriteBatch.js"
import { type Node } from "../Node.js"
import type { WriteError } from "../RevlogError.js"
import type { LoadedRevlog } from "../shell/LoadedRevlog.js"
import { fromBatches } from "../shell/streams.js"
import { withWriter } from "../shell/withReader.js"
import { type Source, startingWith } from "./Source.js"
import { type Parents } from "./summaries.js"

/** What the entry of a new revision says. */
export interface EntryFields extends Parents {
  readonly node: Node
  readonly link: number
  readonly isCensored: boolean
}

export interface NewEntry extends EntryFields {
  readonly size: number
  readonly hasMetadata: boolean
  /** -1 for a full text. */
  readonly base: number
}

export const streamOfSource = <E>(source: Source<E>): Stream.Stream<Uint8Array, E> =>
  fromBatches(Effect.map(source, (bytes) => bytes && [bytes]))

/** Makes a batch of one revision. */
export const batchOf = (
  revlog: LoadedRevlog,
  { node, p1, p2, link, isCensored, size, hasMetadata, base }: NewEntry,
  chunk: Uint8Array | number
): Effect.Effect<WriteBatch, WriteError> =>
  withWriter(revlog, (reader) => {
    const [{ view }, flags] = [reader, isCensored ? RevisionFlags.censored : 0]
    const parents = { p1: lookUpOrNull(view, p1), p2: lookUpOrNull(view, p2) }
    const revision = { ...parents, node: hexToBytes(node), link, flags, hasMetadata, sidedata: noBytes }
    const encoding: Omit<Encoding, "base"> =
      typeof chunk === "number"
        ? { chunk: { bytes: noBytes, mode: ChunkMode.header }, streamedLength: chunk }
        : { chunk: pack(reader, chunk) }
    const batch = new WriteBatch(view)
    batch.append(reader, revision, size, { ...encoding, base: base < 0 ? revlog.length : base })
    view.caches.validated = revlog.length + 1
    return batch
  })

/** A commit whose chunk is streamed. It splits an inline revlog. */
export class StreamedCommit {
  private readonly container
  private readonly from
  private next: View | undefined

  constructor(private readonly revlog: LoadedRevlog) {
    const { settings, container, totals } = revlog.view
    this.container = splitForm(settings, container)
    this.from = revlog.isInline ? emptyTotals : totals
  }

  /** The new bytes of the index file. */
  encode(entry: NewEntry, chunkLength: number): Effect.Effect<Uint8Array, WriteError> {
    return Effect.map(batchOf(this.revlog, entry, chunkLength), ({ view }) => {
      this.next = storedAs(view, this.container, view.totals)
      return encodeIndexFile(view, this.container, this.from, view.totals)
    })
  }

  run<E>(chunk: Source<E>, index: EditBytes<E>): Effect.Effect<void, E | WriteError> {
    const { revlog, container, from } = this
    const { view } = revlog
    const data = streamOfSource(startingWith(view.buffered.subarray(0, view.totals.data - from.data), chunk))
    const how = from.revisions < revlog.length ? "Replace" : "Append"
    const edits = writeEdits(how, container, { index, data, sidedata: noBytes }, view.totals)
    return revlog.commitEdits([...trimEdits(view, view.totals), ...edits], () => this.next!)
  }
}
