import { hexToBytes } from "@noble/hashes/utils.js"
import * as Effect from "effect/Effect"
import type { ByteStoreService } from "../ByteStore.js"
import type { Edit } from "../Edit.js"
import type { Entry } from "../Entry.js"
import type { ExternalTexts } from "../ExternalTexts.js"
import { noBytes } from "../kernel/bytes/bytes.js"
import { isInline } from "../kernel/format/header.js"
import { commonAncestors } from "../kernel/graph/graph.js"
import { graphOf, lookUp } from "../kernel/read/lookup.js"
import { Suspend } from "../kernel/read/Suspend.js"
import { TextReader } from "../kernel/read/TextReader.js"
import { ownedText } from "../kernel/read/texts.js"
import { firstRevisions } from "../kernel/view/derivedViews.js"
import type { View } from "../kernel/view/View.js"
import { addDelta } from "../kernel/write/addDelta.js"
import { planCopy } from "../kernel/write/copy.js"
import { requireWritable } from "../kernel/write/requireWritable.js"
import { WriteBatch } from "../kernel/write/WriteBatch.js"
import type { Node } from "../Node.js"
import type { CorruptRevlog, OpenError, WriteError } from "../RevlogError.js"
import type { CommitError } from "../StoreError.js"
import type { AddOptions, Info, NewDelta, OpenOptions, Revlog } from "./api.js"
import { addToBatch } from "./changes/batching.js"
import { commitEdits } from "./commitEdits.js"
import { errorOf, runKernel, writeErrors } from "./errors.js"
import { Fetcher } from "./Fetcher.js"
import { handleStateOf } from "./handle.js"
import type { HandleState } from "./HandleState.js"
import { load, type Loaded, type Trust } from "./load.js"
import { PendingCall } from "./mapPlain.js"
import { loadWith } from "./open.js"
import { entryAt, infoOf } from "./queries.js"
import { SharedCache } from "./SharedCache.js"
import { supply } from "./withReader.js"

const noRevs = new Map<never, never>()

/**
 * A revlog for one fiber that works on many at once. It has no scope, mutex or retry, and its methods
 * are plain functions. Call those that read or add inside `mapPlain`. It adds only to revlogs without a docket.
 */
export class LoadedRevlog {
  private batch: WriteBatch | undefined
  /** The readers of suspended calls, which hold what has been fetched for them. */
  private readonly readers = new Map<string, TextReader>()
  private largestText = 0
  private readonly cache = SharedCache.current

  constructor(
    private readonly store: ByteStoreService,
    private loaded: Loaded,
    readonly externalTexts: typeof ExternalTexts.Service | undefined,
    public fetcher = new Fetcher(store, loaded),
    /** The handle whose snapshot it started from, which moves on with it. */
    private readonly handle?: HandleState
  ) {}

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

  get info(): Info {
    return infoOf(this.loaded)
  }

  /** Estimates the most memory that it holds. */
  get weight(): number {
    const { length, largestText, view } = this
    return view.buffered.length + 256 * length + largestText + Math.min(view.settings.cacheSize, length * largestText)
  }

  entry(rev: number): Entry {
    return entryAt(this.view, lookUp(this.view, rev))
  }

  entries(): Array<Entry> {
    const { view } = this
    return Array.from({ length: view.totals.revisions }, (_, rev) => entryAt(view, rev))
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

  /** Adds a delta. `text` is what it makes, if the caller has that and has checked it against the node. */
  addDelta(delta: NewDelta, text?: Uint8Array): Entry {
    const batch = this.beginBatch()
    const entry = this.entry(this.withReader(`add ${delta.node}`, (reader) => addDelta(batch, reader, delta, noRevs)))
    const { texts } = this.view.caches.contents
    if (text && !texts.peek(entry.rev)) texts.addCopy(entry.rev, text).isChecked = true
    this.largestText = Math.max(this.largestText, entry.size)

    return entry
  }

  /** Stores what has been added. After a failure, refresh it. */
  commit(): Effect.Effect<void, CommitError> {
    return Effect.suspend(() => {
      if (!this.batch || this.batch.isEmpty) return Effect.void
      const { edits, next } = this.batch.plan()
      return this.commitEdits(edits, () => next)
    })
  }

  /** Stores edits that have been planned on its view. `next` gives the view that they have made. */
  commitEdits<E>(edits: ReadonlyArray<Edit<E>>, next: () => View): Effect.Effect<void, CommitError | E> {
    return Effect.map(commitEdits(this.store, this.loaded.snapshot, edits), ({ snapshot }) =>
      this.moveTo({ view: next(), snapshot })
    )
  }

  /**
   * Stores the first revisions of an inline revlog as they are, and gives their bytes. It gives `undefined`, and does
   * nothing, for any other source, or if this revlog exists.
   */
  createFrom(source: LoadedRevlog, length: number): Effect.Effect<number, WriteError> | undefined {
    if (!source.isInline || source.view.damage || this.view.exists || this.view.damage) return undefined
    const planned = runKernel(writeErrors, () =>
      planCopy<Uint8Array>(firstRevisions(source.view, length), this.view, 0, () => noBytes)!
    )
    return Effect.flatMap(planned, ({ edits, next }) =>
      Effect.map(commitEdits(this.store, this.loaded.snapshot, edits), ({ snapshot, bytes }) => {
        this.moveTo({ view: next, snapshot })
        return bytes
      })
    )
  }

  /** Leaves what has been read to the key's next reader. */
  share(): void {
    this.cache.keep(this.store, this.loaded)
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
    this.handle?.moveTo(loaded)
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
  externalTexts: typeof ExternalTexts.Service | undefined,
  trust: Trust = "store"
): Effect.Effect<LoadedRevlog, OpenError> =>
  Effect.context<never>().pipe(
    Effect.flatMap((context) => loadWith(context, store, key, options, trust)),
    Effect.map((loaded) => new LoadedRevlog(store, loaded, externalTexts))
  )

/** A handle's revlog as it is now. Only the handle's sole user may add to it. */
export const loadedOf = (log: Revlog): Effect.Effect<LoadedRevlog, OpenError> =>
  Effect.suspend(() => {
    const state = handleStateOf(log)!
    return state.read((context) =>
      Effect.succeed(new LoadedRevlog(state.store, context, context.externalTexts, context.fetcher, state))
    )
  })
