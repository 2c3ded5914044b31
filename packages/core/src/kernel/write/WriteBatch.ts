import { ByteBuffer } from "../bytes/ByteBuffer.js"
import { COPIED_AT_ONCE } from "../bytes/bytes.js"
import { ChunkMode } from "../chunk/chunk.js"
import { MAX_TEXT_SIZE } from "../format/entries.js"
import { isInline } from "../format/header.js"
import { hintsFor } from "../format/hints.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { countBeyond } from "../graph/graph.js"
import { KernelError } from "../KernelError.js"
import { inSteps } from "../read/longWork.js"
import { graphOf } from "../read/lookup.js"
import type { TextReader } from "../read/TextReader.js"
import { chainsOf } from "../view/chainsOf.js"
import { containerFor, emptyTotals, type Totals } from "../view/Container.js"
import { encodeIndexFile } from "../view/indexFile.js"
import { growable, storedAs, variantOf, type View } from "../view/View.js"
import { chooseBase, type Encoding, type Policy } from "./chooseBase.js"
import { reserveInSteps } from "./copying.js"
import { type CommitPlan, trimEdits, writeEdits } from "./edits.js"
import { formatProblem, type NewRevision } from "./NewRevision.js"
import { pack } from "./pack.js"

/** A batch's chunks wait in one buffer, which limits their size. */
const MAX_BATCH_BYTES = 2.5 * 2 ** 30

/** The revisions of one commit, before it is stored. */
export class WriteBatch {
  /** `base` with the added revisions. It must not be read after `discard`. */
  view: View
  private readonly sidedata = new ByteBuffer()
  readonly policy: Policy

  constructor(
    readonly base: View,
    wholeLines = base.settings.wholeLines
  ) {
    this.view = isInline(base.container.header) ? base : variantOf(base, base.totals, new ByteBuffer())
    this.policy = { wholeLines, sparse: base.settings.sparse }
  }

  get isEmpty(): boolean {
    return this.view.totals === this.base.totals
  }

  /** Adds a revision, and returns its number. `reader` reads `view`. If this throws, the batch is unchanged. */
  add(reader: TextReader, revision: NewRevision): number {
    const { stored: text, node, p1, p2, flags } = revision
    const { revisions: rev, data: offset } = this.view.totals
    const known = this.view.index.nodes.revOf(node, rev)
    if (known >= 0) return known

    const isSubstitute = (flags & (RevisionFlags.censored | RevisionFlags.external)) !== 0
    const encoding =
      this.base.container.header.format.holds.basesAndLinks && !isSubstitute
        ? chooseBase(reader, { rev, text, p1, p2, offset }, this.policy)
        : { base: rev, chunk: pack(reader, text) }
    this.append(reader, revision, text.length, encoding)
    const { texts } = this.view.caches.contents
    const cached = revision.isOwn ? texts.adopt(rev, text) : texts.addCopy(rev, text)
    cached.isChecked = true
    return rev
  }

  /** Appends a new revision whose text, of `size` bytes, is already encoded. */
  append(reader: TextReader, revision: Omit<NewRevision, "stored">, size: number, encoding: Encoding): number {
    const { base, chunk, streamedLength: chunkLength = chunk.bytes.length } = encoding
    const { node, p1, p2, flags } = revision
    const { revisions: rev, data: offset, sidedata: sidedataOffset } = this.view.totals
    const { header } = this.base.container
    const { format } = header
    const link = revision.link ?? rev
    this.refuse(formatProblem(format, rev, link, flags, revision.sidedata.length > 0))

    const sidedata = revision.sidedata.length > 0 ? pack(reader, revision.sidedata) : undefined
    const sidedataLength = sidedata?.bytes.length ?? 0
    const totals = { revisions: rev + 1, data: offset + chunkLength, sidedata: sidedataOffset + sidedataLength }
    this.refuse(chunkLength > MAX_TEXT_SIZE ? "its chunk would pass 2 GiB" : this.overflow(totals))
    const rank = format.holds.ranks ? this.rankOf(p1, p2) : -1

    const view = growable(this.view)
    const { index, buffered } = view
    const chains = chainsOf(view)
    const isSnapshot =
      base === rev || (index.marksSnapshots && chains.makesSnapshot(chains.of(base), base, rev, p1, p2))
    // Memory is reserved first, so that running out of it changes nothing.
    if (chunk.bytes.length > COPIED_AT_ONCE) inSteps(reader, "room", () => reserveInSteps(buffered, chunk.bytes.length))
    buffered.reserve(chunk.bytes.length)
    this.sidedata.reserve(sidedataLength)
    index.append({
      offset,
      flags: flags | hintsFor(header, revision.hasMetadata, isSnapshot),
      chunkLength,
      size,
      base: index.generalDelta || base === rev ? base : chains.of(base).root,
      link,
      p1,
      p2,
      node,
      sidedataOffset: sidedata ? sidedataOffset : 0,
      sidedataLength,
      modes: { chunk: chunk.mode, sidedata: sidedata?.mode ?? ChunkMode.header },
      rank
    })
    buffered.append(chunk.bytes)
    if (sidedata) this.sidedata.append(sidedata.bytes)
    this.view = variantOf(view, totals)
    return rev
  }

  /** Plans the commit that stores the batch. */
  plan(): CommitPlan {
    const { base, view } = this
    const { totals } = view
    const container = containerFor(view.settings, base.container, totals)
    const from = container === base.container ? base.totals : emptyTotals
    const content = {
      index: encodeIndexFile(view, container, from, totals),
      data: view.buffered.subarray(),
      sidedata: this.sidedata.subarray()
    }
    const how = from.revisions < base.totals.revisions ? "Replace" : "Append"
    view.caches.validated = totals.revisions
    return {
      edits: [...trimEdits(base, base.totals), ...writeEdits(how, container, content, totals)],
      next: storedAs(view, container, totals)
    }
  }

  /** Rolls back the buffers that it shares with `base`, so that `base` can grow in place again. */
  discard(): void {
    if (this.isEmpty) return
    const { index, buffered, bufferedStart, caches } = this.view
    const { revisions, data } = this.base.totals
    caches.forgetFrom(revisions)
    index.truncate(revisions)
    buffered.length = data - bufferedStart
  }

  /** The number of ancestors of a child of these parents, itself included. */
  private rankOf(p1: number, p2: number): number {
    const [low, high] = p1 < p2 ? [p1, p2] : [p2, p1]
    const known = high < 0 ? 0 : this.view.index.field("rank", high)
    const graph = graphOf(this.view)
    return 1 + (known < 0 ? countBeyond(graph, -1, high) : known) + countBeyond(graph, high, low)
  }

  private overflow({ revisions, data, sidedata }: Totals): string | undefined {
    const { index, settings, container, totals } = this.base
    const reach = container.docket?.sizeBits === 32 ? 2 ** 32 - 1 : container.header.format.holds.dataSize
    if (Math.max(data, sidedata) > reach) return `its files cannot pass ${reach} bytes in this format`
    if (revisions * index.entrySize > settings.maxIndexSize) return `its index would pass the limit maxIndexSize`
    const isTooLarge = Math.max(data - totals.data, sidedata - totals.sidedata) > MAX_BATCH_BYTES
    return isTooLarge ? "one transaction cannot store more than 2.5 GiB; commit more often" : undefined
  }

  private refuse(detail: string | undefined): void {
    if (detail !== undefined) throw new KernelError("CannotStore", { key: this.base.settings.key, detail })
  }
}
