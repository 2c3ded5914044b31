import { hexToBytes } from "@noble/hashes/utils.js"
import * as Effect from "effect/Effect"
import type { ByteStoreService } from "../ByteStore.js"
import type { Entry } from "../Entry.js"
import type { ExternalTexts } from "../ExternalTexts.js"
import { isInline } from "../kernel/format/header.js"
import { commonAncestors } from "../kernel/graph/graph.js"
import { graphOf, lookUp } from "../kernel/read/lookup.js"
import { Suspend } from "../kernel/read/Suspend.js"
import { TextReader } from "../kernel/read/TextReader.js"
import { ownedText } from "../kernel/read/texts.js"
import type { View } from "../kernel/view/View.js"
import { addDelta } from "../kernel/write/addDelta.js"
import { requireWritable } from "../kernel/write/requireWritable.js"
import { WriteBatch } from "../kernel/write/WriteBatch.js"
import type { Node } from "../Node.js"
import type { CorruptRevlog, OpenError } from "../RevlogError.js"
import type { CommitError } from "../StoreError.js"
import type { AddOptions, NewDelta, OpenOptions } from "./api.js"
import { addToBatch } from "./changes/batching.js"
import { errorOf } from "./errors.js"
import { Fetcher } from "./Fetcher.js"
import { load, type Loaded } from "./load.js"
import { PendingCall } from "./mapPlain.js"
import { loadWith } from "./open.js"
import { entryAt } from "./queries.js"
import { commitEdits } from "./storeCalls.js"
import { supply } from "./withReader.js"

const noRevs = new Map<never, never>()

/**
 * A revlog without a docket, for one fiber that works on many at once. It has no scope, mutex or retry, and its methods
 * are plain functions. Call those that read or add inside `mapPlain`.
 */
export class LoadedRevlog {
  fetcher: Fetcher
  private batch: WriteBatch | undefined
  /** The readers of suspended calls, which hold what has been fetched for them. */
  private readonly readers = new Map<string, TextReader>()
  private largestText = 0

  constructor(
    private readonly store: ByteStoreService,
    private loaded: Loaded,
    readonly externalTexts: typeof ExternalTexts.Service | undefined
  ) {
    this.fetcher = new Fetcher(store, loaded)
  }

  /** The view, including the revisions added since the last commit. */
  get view(): View {
    return (this.batch ?? this.loaded).view
  }

  get key(): string {
    return this.view.settings.key
  }

  get length(): number {
    return this.view.totals.revisions
  }

  get isInline(): boolean {
    return isInline(this.view.container.header)
  }

  get damage(): CorruptRevlog | undefined {
    return this.view.damage && errorOf(this.view.damage)
  }

  /** Estimates the most memory that it holds. */
  get weight(): number {
    const { length, largestText, view } = this
    return view.buffered.length + 256 * length + largestText + Math.min(view.settings.cacheSize, length * largestText)
  }

  entry(rev: number): Entry {
    return entryAt(this.view, lookUp(this.view, rev))
  }

  find(node: Node): Entry | undefined {
    const rev = this.view.index.nodes.revOf(hexToBytes(node), this.length)
    return rev < 0 ? undefined : entryAt(this.view, rev)
  }

  commonAncestors(a: number, b: number): Array<number> {
    return commonAncestors(graphOf(this.view), a, b)
  }

  read(rev: number, isRaw = false): Uint8Array {
    const text = this.withReader(`read ${rev}`, (reader) => ownedText(reader, rev, isRaw))
    this.largestText = Math.max(this.largestText, text.length)
    return text
  }

  /** Adds a text. `node` only identifies the call if it suspends; the entry has the text's real node. */
  add(node: Node, text: Uint8Array, options: AddOptions): Entry {
    const batch = this.beginBatch()
    this.largestText = Math.max(this.largestText, text.length)
    return this.withReader(`add ${node}`, (reader) => addToBatch(batch, reader, text, options))
  }

  addDelta(delta: NewDelta): Entry {
    const batch = this.beginBatch()
    const entry = this.entry(this.withReader(`add ${delta.node}`, (reader) => addDelta(batch, reader, delta, noRevs)))
    this.largestText = Math.max(this.largestText, entry.size)
    return entry
  }

  /** Stores what has been added. After a failure, refresh it. */
  commit(): Effect.Effect<void, CommitError> {
    return Effect.suspend(() => {
      if (!this.batch || this.batch.isEmpty) return Effect.void
      const { edits, next } = this.batch.plan()
      return Effect.map(commitEdits(this.store, this.loaded.snapshot, edits), ({ snapshot }) =>
        this.moveTo({ view: next, snapshot })
      )
    })
  }

  /** Reloads, and drops any revisions that were added but not committed. */
  refresh(): Effect.Effect<void, OpenError> {
    return Effect.suspend(() => {
      this.batch?.discard()
      this.batch = undefined
      return Effect.map(load(this.store, this.view.settings, this.loaded), (loaded) => this.moveTo(loaded))
    })
  }

  private moveTo(loaded: Loaded): void {
    this.batch = undefined
    this.loaded = loaded
    this.fetcher = this.fetcher.advanceTo(loaded)
  }

  private beginBatch(): WriteBatch {
    if (!this.batch) this.withReader("begin", requireWritable)
    return (this.batch ??= new WriteBatch(this.loaded.view))
  }

  private withReader<A>(call: string, work: (reader: TextReader) => A): A {
    const known = this.readers.get(call)
    const reader = known?.view === this.view ? known : new TextReader(this.view)
    try {
      return work(reader)
    } catch (thrown) {
      if (!(thrown instanceof Suspend)) throw thrown
      this.readers.set(call, reader)
      throw new PendingCall(supply(this, reader, thrown.need), () => this.readers.delete(call))
    }
  }
}

export const loadRevlog = (
  store: ByteStoreService,
  key: string,
  options: OpenOptions,
  externalTexts: typeof ExternalTexts.Service | undefined
): Effect.Effect<LoadedRevlog, OpenError> =>
  Effect.context<never>().pipe(
    Effect.flatMap((context) => loadWith(context, store, key, options)),
    Effect.map((loaded) => new LoadedRevlog(store, loaded, externalTexts))
  )
