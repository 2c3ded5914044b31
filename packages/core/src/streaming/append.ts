/** Appends revisions to a revlog without a docket, and never holds one of its texts whole. Each is a commit. */
import { openDeflater } from "#platform"
import { hexToBytes } from "@noble/hashes/utils.js"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { RAW_HEADER } from "../kernel/chunk/chunk.js"
import { isIncompressible } from "../kernel/chunk/isIncompressible.js"
import { METADATA_HINT, startsWithMetadata } from "../kernel/format/hints.js"
import { RevisionFlags } from "../kernel/format/RevisionFlags.js"
import { hashMismatch, isHashed } from "../kernel/read/texts.js"
import { runSteps } from "../kernel/Steps.js"
import { type View } from "../kernel/view/View.js"
import { roomForDelta } from "../kernel/write/chooseBase.js"
import { requireIntactIndex } from "../kernel/write/requireWritable.js"
import { type Node, nullNode } from "../Node.js"
import { openZstdEncoder } from "../platform/streams/zstd.js"
import type { WriteError } from "../RevlogError.js"
import { errorOf } from "../shell/errors.js"
import type { LoadedRevlog } from "../shell/LoadedRevlog.js"
import { withWriter } from "../shell/withReader.js"
import { Conflict } from "../StoreError.js"
import { storedChunk } from "./chunks.js"
import { streamSizes } from "./sizes.js"
import { type Source, startingWith, unbatched, visiting } from "./Source.js"
import { SourceReader } from "./SourceReader.js"
import { batchOf, type NewEntry, type EntryFields, StreamedCommit, streamOfSource } from "./StreamedCommit.js"
import { checkingDelta, type Parents, summarize, Summarizer, type TextSummary } from "./summaries.js"
import { type DeltaSource, sizeOf, streamPatched, streamText } from "./texts.js"

/** zlib's default, which Mercurial uses. */
const zlibLevel = 6

const nodeAt = (revlog: LoadedRevlog, rev: number): Node => (rev < 0 ? nullNode : revlog.entry(rev).node)

const parentsOf = (revlog: LoadedRevlog, rev: number): Parents => {
  const { p1, p2 } = revlog.entry(rev)
  return { p1: nodeAt(revlog, p1), p2: nodeAt(revlog, p2) }
}

/** The kernel's `requireWritable`, with the last text streamed. */
const requireWritable = Effect.fnUntraced(function* (revlog: LoadedRevlog) {
  const { view } = revlog
  const last = yield* withWriter(revlog, () => requireIntactIndex(view))
  if (last !== undefined && isHashed(view, last)) {
    const { node } = yield* summarize(yield* streamText(revlog, last), parentsOf(revlog, last))
    const mismatch = hashMismatch(view, last, hexToBytes(node))
    if (mismatch) return yield* errorOf(mismatch)
  }
  view.caches.validated = revlog.length
}, Effect.scoped)

/** Makes a chunk of some bytes. Their `first` window decides whether that is compressed. */
const packing = Effect.fnUntraced(function* <E>({ settings }: View, first: Uint8Array, rest: Source<E>) {
  const bytes = startingWith(first, rest)
  if (settings.compression === "none" || runSteps(isIncompressible(first)))
    return startingWith(Uint8Array.of(RAW_HEADER), bytes)
  const open = Effect.promise(() => (settings.compression === "zstd" ? openZstdEncoder() : openDeflater(zlibLevel)))
  const { push } = yield* Effect.acquireRelease(open, ({ close }) => Effect.sync(close))
  let hasEnded = false
  const encode = (piece: Uint8Array | undefined) => ((hasEnded = !piece), Effect.promise(() => push(piece)))
  return unbatched(Effect.suspend(() => (hasEnded ? Effect.succeed(undefined) : Effect.flatMap(bytes, encode))))
})

/** A delta that is to become a revision. */
export interface IncomingDelta<E> extends DeltaSource<E>, Parents {
  readonly node: Node
  readonly length: number
  /** Of its text, if that has been rebuilt already. */
  readonly summary?: TextSummary | undefined
  /** Checks the text once it has gone by, and says what to store. */
  readonly accept: (summary: TextSummary) => Effect.Effect<EntryFields, E>
}

/**
 * Stores a delta as it is if its chain has room, and else the text that it makes. The entry is known only after the chunk, so the
 * store must run the streams of a commit in the order of their edits.
 */
export const appendStreamed = Effect.fnUntraced(function* <E>(revlog: LoadedRevlog, incoming: IncomingDelta<E>) {
  yield* requireWritable(revlog)
  const { view } = revlog
  const { base, length, summary, accept } = incoming
  const room = roomForDelta(view, base, length, summary?.size ?? sizeOf(revlog, base), view.settings)
  const isKept = length <= room && (summary?.node ?? incoming.node) === incoming.node

  const summarizer = new Summarizer(incoming)
  let found = isKept ? summary : undefined
  const content: Source<E | WriteError> = !isKept
    ? visiting(yield* streamPatched(revlog, incoming), summarizer.write)
    : summary
      ? incoming.read
      : yield* checkingDelta(revlog, incoming, (it) => Effect.sync(() => (found = it)))
  const describe = Effect.gen(function* () {
    const text = found ?? summarizer.end()
    const fields = yield* accept(text)
    if (fields.isCensored && isKept)
      return yield* Effect.fail(incoming.malformed("its tombstone keeps some of its base"))
    const hasMetadata = !fields.isCensored && startsWithMetadata(text.head)
    return { ...fields, size: text.size, hasMetadata, base: isKept ? base : -1 }
  })

  const reader = new SourceReader(content)
  const first = yield* reader.upTo(streamSizes.window)
  if (first.length < streamSizes.window) {
    const { edits, next } = (yield* batchOf(revlog, yield* describe, first)).plan()
    return yield* revlog.commitEdits<never>(edits, () => next)
  }
  const commit = new StreamedCommit(revlog)
  let chunkLength = 0
  const chunk = visiting(yield* packing(view, first, reader.some()), ({ length }) => (chunkLength += length))
  const index = [Effect.flatMap(describe, (entry) => commit.encode(entry, chunkLength))]
  yield* commit.run(
    chunk,
    streamOfSource(Effect.suspend((): Source<E | WriteError> => index.pop() ?? Effect.succeed(undefined)))
  )
}, Effect.scoped)

/**
 * Appends a revision of `source` to `target`, unless that has it. It fails with `Conflict` if `target` lacks its delta base, or
 * has another text for that.
 */
export const appendCopy = Effect.fnUntraced(function* (
  source: LoadedRevlog,
  rev: number,
  target: LoadedRevlog,
  link: number
): Effect.fn.Return<void, WriteError, Scope.Scope> {
  const { node, size, flags, chunkLength } = source.entry(rev)
  if (target.find(node)) return
  yield* requireWritable(target)
  const storedBase = source.view.index.deltaBase(rev)
  const base = storedBase === rev || storedBase < 0 ? -1 : target.find(nodeAt(source, storedBase))?.rev
  if (base === undefined || (base >= 0 && !isHashed(target.view, base))) return yield* new Conflict({ key: target.key })
  const isAsStored = storedBase === rev || (base >= 0 && (target.view.index.generalDelta || base === target.length - 1))
  const entry: NewEntry = {
    ...parentsOf(source, rev),
    node,
    link,
    size,
    isCensored: (flags & RevisionFlags.censored) !== 0,
    hasMetadata: (flags & METADATA_HINT) !== 0,
    base: isAsStored ? base : -1
  }
  // A full text stays uncompressed, since its entry must be written out before its chunk is.
  const chunk = isAsStored
    ? storedChunk(source, rev)
    : startingWith(Uint8Array.of(RAW_HEADER), yield* streamText(source, rev))
  const commit = new StreamedCommit(target)
  yield* commit.run(chunk, yield* commit.encode(entry, isAsStored ? chunkLength : size + 1))
}, Effect.scoped)
