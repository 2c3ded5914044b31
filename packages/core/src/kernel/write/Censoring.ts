import { ByteBuffer } from "../bytes/ByteBuffer.js"
import type { ByteRange } from "../bytes/ByteRange.js"
import type { Chunk } from "../chunk/chunk.js"
import { isInline } from "../format/header.js"
import { hintsFor, knownRevisionFlags, METADATA_HINT, SEMANTIC_FLAGS } from "../format/hints.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { KernelError } from "../KernelError.js"
import { pinnedText } from "../read/longWork.js"
import type { TextReader } from "../read/TextReader.js"
import { containerFor, makeContainer, newDocketFiles } from "../view/Container.js"
import { newIndex, newView, storedAs, type View } from "../view/View.js"
import { pack } from "./pack.js"

/**
 * Past this total, new chunks are compressed twice, to measure and to write them, so that they need not all be in
 * memory.
 */
const MAX_KEPT_BYTES = 8 * 2 ** 20

interface Replacement {
  readonly size: number
  readonly chunkLength: number
  readonly mode: number
  readonly kept: Uint8Array | undefined
}

/** A run of the old data, or the revision whose new chunk comes next. */
export type Piece = ByteRange | number

/** The flags of a revision once it is stored in full, as its text or as a tombstone. */
const flagsInFull = ({ index, container: { header } }: View, rev: number, isTombstone: boolean): number => {
  const old = index.flags(rev)
  const kept = isTombstone
    ? (old & RevisionFlags.hasCopies) | RevisionFlags.censored
    : old & (SEMANTIC_FLAGS | METADATA_HINT | ~knownRevisionFlags(header))
  return kept | hintsFor(header, false, true)
}

/** Puts a tombstone in place of some revisions. Those whose deltas are against one become full texts. */
export class Censoring {
  /** The revisions that get new chunks. Each is measured, in order, before the `outcome` is asked for. */
  readonly replaced: Array<number> = []
  private readonly replacements = new Map<number, Replacement>()
  private newBytes = 0

  constructor(
    private readonly view: View,
    private readonly censored: ReadonlySet<number>,
    private readonly tombstone: Uint8Array
  ) {
    const { key, maxTextSize: max } = view.settings
    const { name, holds } = view.container.header.format
    if (!holds.flags) {
      throw new KernelError("CannotStore", {
        key,
        detail: `the format ${name} has no flag to mark a censored revision`
      })
    }
    if (tombstone.length > max)
      throw new KernelError("LimitExceeded", { key, limit: "maxTextSize", size: tombstone.length, max })
    for (let rev = 0; rev < view.totals.revisions; rev++)
      if (censored.has(rev) || censored.has(view.index.deltaBase(rev))) this.replaced.push(rev)
  }

  measure(reader: TextReader, rev: number): void {
    const { size, bytes, mode } = this.pack(reader, rev)
    const kept = (this.newBytes += bytes.length) <= MAX_KEPT_BYTES ? bytes.slice() : undefined
    this.replacements.set(rev, { size, chunkLength: bytes.length, mode, kept })
  }

  /** The new chunk of `rev`, for the caller to keep. */
  chunkOf(reader: TextReader, rev: number): Uint8Array {
    const { kept, chunkLength } = this.replacements.get(rev)!
    const bytes = kept ?? this.pack(reader, rev).bytes.slice()
    if (bytes.length === chunkLength) return bytes
    const detail = "its engine compressed one text in two ways"
    throw new KernelError("CannotStore", { key: this.view.settings.key, detail })
  }

  /** The view that results, and what its data is made of. */
  outcome(): { readonly next: View; readonly pieces: ReadonlyArray<Piece> } {
    const { view, censored } = this
    const { settings, index: old } = view
    const index = newIndex(view.container)
    const pieces: Array<number | { start: number; end: number }> = []
    let offset = 0
    for (let rev = 0; rev < view.totals.revisions; rev++) {
      const entry = { ...old.storedEntry(rev), offset }
      const full = this.replacements.get(rev)
      if (full) {
        const flags = flagsInFull(view, rev, censored.has(rev))
        const modes = { ...entry.modes, chunk: full.mode }
        index.append({ ...entry, flags, modes, base: rev, size: full.size, chunkLength: full.chunkLength })
        pieces.push(rev)
      } else {
        // Without generaldelta the field names the start of the chain, which may have moved up.
        const continuesChain = !old.generalDelta && rev > this.replaced[0]! && entry.base !== rev
        index.append(continuesChain ? { ...entry, base: index.base(rev - 1) } : entry)
        const last = pieces.at(-1)
        if (typeof last === "object" && last.end === old.offset(rev)) last.end = old.chunkEnd(rev)
        else pieces.push({ start: old.offset(rev), end: old.chunkEnd(rev) })
      }
      offset += index.chunkLength(rev)
    }

    const totals = { ...view.totals, data: offset }
    const { header, docket } = view.container
    const renamed = makeContainer(settings, header, docket && { ...docket, ...newDocketFiles() })
    const container = containerFor(settings, renamed, totals)
    const buffered = new ByteBuffer()
    for (const piece of isInline(container.header) ? pieces : []) {
      buffered.append(
        typeof piece === "number" ? this.replacements.get(piece)!.kept! : view.buffered.subarray(piece.start, piece.end)
      )
    }
    return { next: storedAs(newView(settings, container, index, buffered), container, totals), pieces }
  }

  private pack(reader: TextReader, rev: number): Chunk & { readonly size: number } {
    const isTombstone = this.censored.has(rev)
    const text = isTombstone ? this.tombstone : pinnedText(reader, rev)
    // The tombstone is not compressed, so that its reason can be seen in the file.
    return { ...pack(reader, text, isTombstone ? "none" : undefined), size: text.length }
  }
}
