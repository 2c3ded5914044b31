import { ByteBuffer } from "../bytes/ByteBuffer.js"
import { ChunkMode, packChunk, type Packing } from "../chunk/chunk.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { countBeyond } from "../graph/graph.js"
import { compressorOf } from "../read/engines.js"
import type { Visible } from "../read/lookup.js"
import { graphOf } from "../read/queries.js"
import type { TextReader } from "../read/TextReader.js"
import { CannotStore } from "../revlog/RevlogError.js"
import type { Extent } from "../storage/Container.js"
import type { History, View } from "../storage/History.js"
import { chooseBase, type Policy } from "./chooseBase.js"
import { misfit, type NewRevision } from "./NewRevision.js"

/** A draft's chunks wait in one buffer. */
const MAX_DRAFT_BYTES = 2.5 * 2 ** 30

export const packingOf = ({ history: { settings }, container }: View): Packing => ({
  compression: settings.compression,
  compress: compressorOf(settings.engines, settings.compression),
  docketEngine: container.docket?.engine
})

/** Revisions on their way to one commit. They lie in the history past the end of every view, where no reader looks. */
export class Draft implements Visible {
  readonly history: History
  readonly damage = undefined
  readonly sidedata = new ByteBuffer()
  extent: Extent
  /** Whether an add was answered with a revision from before this draft. */
  reliesOnBase = false
  private readonly policy: Policy

  constructor(
    readonly base: View,
    wholeLines = base.history.settings.wholeLines
  ) {
    this.history = base.history
    this.extent = base.extent
    this.policy = { packing: packingOf(base), wholeLines, sparse: base.history.settings.sparse }
  }

  /** Returns the revision's number. If this throws, the draft is as it was. */
  add(reader: TextReader, revision: NewRevision): number {
    const { index, chains, caches, resident } = this.history
    const { stored: text, node, p1, p2, flags } = revision
    const known = index.revOf(node)
    if (known >= 0) {
      this.reliesOnBase ||= known < this.base.extent.revisions
      return known
    }

    const { revisions: rev, data: offset } = this.extent
    const { format } = this.base.container.header
    const link = revision.link ?? rev
    this.refuse(misfit(format, rev, link, flags, revision.sidedata.length > 0))

    const isStandIn = (flags & (RevisionFlags.censored | RevisionFlags.external)) !== 0
    const { base, chunk } =
      format.holds.basesAndLinks && !isStandIn
        ? chooseBase(reader, { rev, text, p1, p2, offset }, this.policy)
        : { base: rev, chunk: packChunk(text, this.policy.packing) }
    const sidedata = revision.sidedata.length > 0 ? packChunk(revision.sidedata, this.policy.packing) : undefined
    const sidedataLength = sidedata?.bytes.length ?? 0
    const extent = {
      revisions: rev + 1,
      data: offset + chunk.bytes.length,
      sidedata: this.extent.sidedata + sidedataLength
    }
    this.refuse(this.overflow(extent))

    index.append({
      offset,
      flags,
      chunkLength: chunk.bytes.length,
      size: text.length,
      base: index.generalDelta || base === rev ? base : chains.of(base).root,
      link,
      p1,
      p2,
      node,
      sidedataOffset: sidedata ? this.extent.sidedata : 0,
      sidedataLength,
      modes: { chunk: chunk.mode, sidedata: sidedata?.mode ?? ChunkMode.header },
      rank: format.holds.ranks ? this.rankOf(p1, p2) : -1
    })
    resident.append(chunk.bytes)
    if (sidedata) this.sidedata.append(sidedata.bytes)
    caches.texts.add(rev, text.length, (bytes) => bytes.set(text)).isChecked = true
    this.extent = extent
    return rev
  }

  /** The number of ancestors of a child of these parents, itself included. */
  private rankOf(p1: number, p2: number): number {
    const [low, high] = p1 < p2 ? [p1, p2] : [p2, p1]
    const known = high < 0 ? 0 : this.history.index.field("rank", high)
    const graph = graphOf(this)
    return 1 + (known < 0 ? countBeyond(graph, -1, high) : known) + countBeyond(graph, high, low)
  }

  private overflow({ revisions, data, sidedata }: Extent): string | undefined {
    const { header, docket } = this.base.container
    const { index, settings } = this.history
    const reach = docket?.sizeBits === 32 ? 2 ** 32 - 1 : header.format.holds.dataSize
    if (Math.max(data, sidedata) > reach) return `its files cannot pass ${reach} bytes in this format`
    if (revisions * index.entrySize > settings.maxIndexSize) return `its index would pass the limit maxIndexSize`
    const isTooLarge = Math.max(data - this.base.extent.data, sidedata - this.base.extent.sidedata) > MAX_DRAFT_BYTES
    return isTooLarge ? "one transaction cannot store more than 2.5 GiB; commit more often" : undefined
  }

  private refuse(detail: string | undefined): void {
    if (detail !== undefined) throw new CannotStore({ key: this.history.settings.key, detail })
  }
}
