/** Sends the revisions of a filelog with a long text, and checks them, without holding any text whole. */
import * as Result from "#effect/Result"
import { type Entry, type ReadError, RevisionFlags } from "@revlog/core"
import {
  checkingDelta,
  fetchShortChunks,
  fullTextHeader,
  inPieces,
  isStreamed,
  lengthOf,
  longestText,
  maxDeltasAtOnce,
  readText,
  type Source,
  startingWith,
  storedBaseOf,
  streamChunk,
  streamSizes,
  streamText,
  summarizeAll,
  type TextSummary,
  type WholeDelta
} from "@revlog/core/internal"
import { chunksOf } from "effect/Array"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { concatUint8Arrays } from "uint8array-extras"
import type { ReadRepositoryError } from "../../RepositoryError.js"
import { isTombstone, joinHeader } from "../format/fileText.js"
import type { Parsed } from "../format/Parsed.js"
import { lfsFolder } from "../layout/blobs.js"
import { maxTextSizeOf } from "../layout/RepositoryLayout.js"
import { openLfsBlob } from "../store/lfsBlob.js"
import type { RevisionDelta, StreamedDelta } from "../transferApi.js"
import { canReuse, damagedIn, errorOfEntry, revisionHeaderOf, type Outgoing, type SendError } from "./deltas.js"
import { noTombstone, wrongNode } from "./DeltaVerifier.js"

/** Where the revisions go. */
export interface Destination<E, R> {
  readonly whole: (revisions: ReadonlyArray<RevisionDelta>) => Effect.Effect<void, E, R>
  readonly streamed: (revision: StreamedDelta<ReadRepositoryError>) => Effect.Effect<void, E | ReadRepositoryError, R>
  /** Reads what a text refers to, from its start. */
  readonly inspect: (head: Uint8Array) => Parsed<unknown>
}

/** A delta that can be read more than once. */
interface Rereadable {
  readonly base: number
  /** `undefined` if only reading it can tell. */
  readonly length: number | undefined
  readonly open: Effect.Effect<Source<ReadError>, ReadError, Scope.Scope>
}

const deltaSlack = 2 ** 16

/** The index does not say how long a text is that LFS keeps. */
export const needsStreaming = ({ log, chosen }: Outgoing): boolean =>
  isStreamed(longestText(log)) || chosen.some(({ flags }) => flags & RevisionFlags.external)

const fullText = (size: number, open: Rereadable["open"]): Rereadable => {
  const header = fullTextHeader(size)
  return { base: -1, length: header.length + size, open: Effect.map(open, (text) => startingWith(header, text)) }
}

const externalText = Effect.fnUntraced(function* ({ layout, log }: Outgoing, rev: number) {
  const pointer = yield* readText(log, rev, { raw: true })
  const opening = Effect.option(openLfsBlob(layout.store, layout.folder + lfsFolder, pointer))
  const blob = layout.readsBlobs ? Option.getOrUndefined(yield* opening) : undefined
  // The revlog's own read says why a blob cannot be had.
  if (!blob) {
    const text = yield* readText(log, rev)
    return fullText(
      text.length,
      Effect.sync(() => startingWith(text))
    )
  }
  const { snapshot, size, header } = blob
  const start = yield* snapshot.read(snapshot.key, { start: 0, end: Math.min(size, streamSizes.textPiece) })
  const [first, rest] = [joinHeader(header, start), { start: start.length, end: size }]
  const open = () =>
    startingWith(
      first,
      inPieces(rest, streamSizes.textPiece, (it) => snapshot.read(snapshot.key, it))
    )
  return fullText(first.length + size - start.length, Effect.sync(open))
})

/** The stored delta where the receiver will have its base, and else the full text. */
const deltaOf = Effect.fnUntraced(function* (
  outgoing: Outgoing,
  entry: Entry,
  fetched: Uint8Array | undefined
): Effect.fn.Return<Rereadable, ReadError> {
  const [{ log }, { rev, size, flags }] = [outgoing, entry]
  if (flags & RevisionFlags.external) return yield* externalText(outgoing, rev)
  const [base, open] = [yield* storedBaseOf(log, rev), streamChunk(log, rev, fetched)]
  if (base === rev) return fullText(size, open)
  return canReuse(outgoing, entry, base) ? { base, length: undefined, open } : fullText(size, streamText(log, rev))
})

/** Gives a short delta whole, and for a long one its length. */
const readIfShort = Effect.fnUntraced(function* (outgoing: Outgoing, rev: number, { length, open }: Rereadable) {
  if (length !== undefined && length > streamSizes.longText) return length
  const [read, pieces] = [yield* open, new Array<Uint8Array>()]
  const most = length ?? Math.min(2 * maxTextSizeOf(outgoing.layout) + deltaSlack, 2 ** 31 - deltaSlack)
  let size = 0
  for (let piece; (piece = yield* read);) {
    if ((size += piece.length) > most)
      return yield* damagedIn(outgoing, rev, "the chunk expands past what its entry can need")
    if (size <= streamSizes.longText) pieces.push(piece)
  }
  return size > streamSizes.longText ? size : concatUint8Arrays(pieces)
}, Effect.scoped)

interface Waiting extends WholeDelta {
  readonly entry: Entry
  readonly revision: RevisionDelta
}

export const sendStreamed = Effect.fnUntraced(function* <E, R>(
  outgoing: Outgoing,
  { whole, streamed, inspect }: Destination<E, R>
): Effect.fn.Return<void, E | SendError, R> {
  const { log, chosen } = outgoing
  const check = ({ rev, node, flags }: Entry, summary: TextSummary): Effect.Effect<void, ReadRepositoryError> => {
    const isCensored = (flags & RevisionFlags.censored) !== 0
    const isRight = isCensored ? isTombstone(summary.head) : summary.node === node
    const inspected = isRight ? inspect(summary.head) : Result.fail(isCensored ? noTombstone : wrongNode)
    return Result.isFailure(inspected) ? damagedIn(outgoing, rev, Result.failureOf(inspected)) : Effect.void
  }

  const waiting = new Map<number, Waiting>()
  const sendWaiting = Effect.gen(function* () {
    const batch = [...waiting.values()]
    waiting.clear()
    const summaries = yield* summarizeAll(log, batch, ({ entry }, detail) => damagedIn(outgoing, entry.rev, detail))
    for (const [at, { entry }] of batch.entries()) yield* check(entry, summaries[at]!)
    if (batch.length > 0) yield* whole(batch.map(({ revision }) => revision))
  })

  const sendLong = Effect.fnUntraced(function* (entry: Entry, { base, open }: Rereadable, length: number) {
    const header = revisionHeaderOf(outgoing, entry, base)
    const malformed = (detail: string): ReadRepositoryError => damagedIn(outgoing, entry.rev, detail)
    const delta = { ...header, base, read: yield* open, malformed }
    yield* streamed({ ...header, length, read: yield* checkingDelta(log, delta, (summary) => check(entry, summary)) })
  }, Effect.scoped)

  for (const entries of chunksOf(chosen, maxDeltasAtOnce)) {
    const fetched = yield* fetchShortChunks(
      log,
      entries.map(({ rev }) => rev)
    )
    for (const entry of entries) {
      yield* errorOfEntry(outgoing, entry) ?? Effect.void
      const readable = yield* deltaOf(outgoing, entry, fetched.get(entry.rev))
      const delta = yield* readIfShort(outgoing, entry.rev, readable)
      if (typeof delta === "number") {
        yield* Effect.andThen(sendWaiting, sendLong(entry, readable, delta))
        continue
      }
      const revision = { ...revisionHeaderOf(outgoing, entry, readable.base), delta }
      waiting.set(entry.rev, { ...revision, base: waiting.get(readable.base) ?? readable.base, entry, revision })
      if (lengthOf([...waiting.values()].map(({ delta }) => delta)) > streamSizes.batch) yield* sendWaiting
    }
    yield* sendWaiting
  }
})
