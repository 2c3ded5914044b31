import { ByteBuffer } from "../bytes/ByteBuffer.js"
import type { ViewedBytes } from "../bytes/bytes.js"
import { BlockCache } from "../cache/BlockCache.js"
import { RevisionCache } from "../cache/RevisionCache.js"
import { TextCache } from "../cache/TextCache.js"
import type { PerPart } from "../format/docket.js"
import { isInline } from "../format/header.js"
import { Chains } from "../index/Chains.js"
import type { RevlogIndex } from "../index/RevlogIndex.js"
import { CorruptRevlog } from "../revlog/RevlogError.js"
import type { Snapshot } from "../store/ByteStore.js"
import type { Container, Extent } from "./Container.js"
import type { Settings } from "./Settings.js"

/** Where committed bytes can be read, and how far. */
export interface Source {
  readonly snapshot: Snapshot
  readonly container: Container
  readonly extent: Extent
}

/** A revlog at one snapshot. Views are immutable; those that differ only by appends share a history. */
export interface View extends Source {
  readonly history: History
  readonly exists: boolean
  /** The sizes that the files really have; `undefined` for a missing one. */
  readonly found: PerPart<number | undefined>
  readonly damage: CorruptRevlog | undefined
}

interface Caches {
  readonly texts: TextCache
  readonly deltas: RevisionCache<ViewedBytes>
  readonly data: BlockCache
  readonly sidedata: BlockCache
}

/** What a handle holds in memory. It only grows, but for a draft that is taken back; a strip starts a new one. */
export class History {
  readonly chains: Chains
  /** The data from `residentStart` on: all of it if the revlog is inline, else that of the draft in progress. */
  resident = new ByteBuffer()
  residentStart = 0
  sidedataSize = 0
  /** The revisions whose entries were found to have no flaw. */
  flawless = 0
  /** A clause that ends every report of damage, if its cause can be guessed. */
  likelyCause = ""
  /** True until it is first read from or added to. */
  isUntouched = true
  private madeCaches: Caches | undefined

  constructor(
    readonly settings: Settings,
    readonly index: RevlogIndex,
    /** Moves on to newer snapshots as the history grows, or as old ones go stale. */
    public source: Source
  ) {
    this.chains = new Chains(index)
  }

  get caches(): Caches {
    this.isUntouched = false
    const { cacheSize } = this.settings
    return (this.madeCaches ??= {
      texts: new TextCache(cacheSize / 2),
      deltas: new RevisionCache(cacheSize / 4, ({ bytes }) => bytes.length),
      data: new BlockCache(cacheSize * (3 / 16)),
      sidedata: new BlockCache(cacheSize / 16)
    })
  }

  dropCaches(): void {
    this.madeCaches = undefined
  }

  /** Records that `source` holds all that is in memory. */
  settle(source: Source): void {
    this.source = source
    this.sidedataSize = source.extent.sidedata
    if (isInline(source.container.header)) return
    this.resident = new ByteBuffer()
    this.residentStart = source.extent.data
  }

  /** Forgets all that lies beyond `extent`. */
  takeBack({ revisions, data }: Extent): void {
    if (this.index.length === revisions) return
    for (let rev = revisions; rev < this.index.length; rev++) {
      this.caches.texts.delete(rev)
      this.caches.deltas.delete(rev)
    }
    this.chains.clear()
    this.index.truncate(revisions)
    this.resident.length = data - this.residentStart
  }

  corrupt(
    part: keyof Container["files"],
    { rev, reason, detail }: Pick<CorruptRevlog, "rev" | "reason" | "detail">
  ): CorruptRevlog {
    const { key, files } = this.source.container
    return new CorruptRevlog({ key, file: files[part] ?? files.index, rev, reason, detail: detail + this.likelyCause })
  }
}
