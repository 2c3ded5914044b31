/** Reads the chunk of one revision a piece at a time. */
import { provideScope } from "#effect"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import type { ByteRange } from "../kernel/bytes/ByteRange.js"
import type { DamageReport } from "../kernel/KernelError.js"
import { corrupt } from "../kernel/view/View.js"
import type { CorruptRevlog, ReadError } from "../RevlogError.js"
import { readPiece } from "../shell/changes/pieces.js"
import { errorOf } from "../shell/errors.js"
import { type Readable, withReader } from "../shell/withReader.js"
import { inflating, unzstd } from "./decoders.js"
import { streamSizes } from "./sizes.js"
import { type Source, startingWith } from "./Source.js"
import { SourceReader } from "./SourceReader.js"

/** The expanded bytes of a chunk from `start` on. */
export interface OpenChunk<E> {
  readonly start: number
  readonly read: Source<E>
  /** About how much memory it holds until it is closed. */
  readonly weight: number
  readonly close: Effect.Effect<void>
}

/** A decoder's window and buffers. That of zstd is at Mercurial's default level. */
const decoderWeights = { zlib: 2 ** 18, zstd: 2.5 * 2 ** 20 }

export const damaged = ({ view }: Readable, report: DamageReport): CorruptRevlog =>
  errorOf(corrupt(view, "data", report))

/** Reads a range in pieces of `size`. */
export const inPieces = <E>(
  { start, end }: ByteRange,
  size: number,
  read: (piece: ByteRange) => Effect.Effect<Uint8Array, E>
): Source<E> =>
  Effect.suspend(() =>
    start < end ? read({ start, end: (start = Math.min(start + size, end)) }) : Effect.succeed(undefined)
  )

/** A chunk as it is stored, from its byte `from` on. */
export const storedChunk = (revlog: Readable, rev: number, from = 0): Source<ReadError> => {
  const { index, totals } = revlog.view
  const [start, end] = [index.offset(rev), index.chunkEnd(rev)]
  if (end < start || end > totals.data)
    return damaged(revlog, { rev, reason: "BadChunk", detail: `its chunk at bytes ${start} to ${end} is not there` })
  const size = index.deltaBase(rev) === rev ? streamSizes.textPiece : streamSizes.deltaPiece
  return inPieces({ start: start + from, end }, size, (piece) => readPiece(revlog, "data", piece))
}

/** Fetches the short ones among some chunks together, as many as fit in a batch. */
export const fetchShortChunks = (
  revlog: Readable,
  revs: ReadonlyArray<number>
): Effect.Effect<Map<number, Uint8Array>, ReadError> => {
  const { index } = revlog.view
  let room = streamSizes.batch
  const short = revs.filter((rev) => {
    const length = index.chunkLength(rev)
    return length <= streamSizes.shortChunk && (room -= length) >= 0
  })
  return withReader(revlog, ({ chunks }) => new Map(chunks.stored(short).map((it, at) => [short[at]!, it.slice()])))
}

/**
 * Opens a chunk for reading its expanded bytes from `from` on. Only an uncompressed one can skip those before that.
 * `fetched` is the stored chunk, if the caller has it.
 */
export const openChunk: (
  revlog: Readable,
  rev: number,
  from: number,
  fetched: Uint8Array | undefined
) => Effect.Effect<OpenChunk<ReadError>, ReadError> = Effect.fnUntraced(function* (revlog, rev, from, fetched) {
  const stored = fetched ? startingWith(fetched) : storedChunk(revlog, rev)
  const first = (yield* stored) ?? new Uint8Array()
  const { compression, payload } = yield* withReader(revlog, ({ chunks }) => chunks.open("data", rev, first))
  if (compression === "none") {
    const start = from < payload.length ? 0 : from
    const read =
      start > 0 ? storedChunk(revlog, rev, first.length - payload.length + start) : startingWith(payload, stored)
    return { start, read, weight: first.length, close: Effect.void }
  }

  const scope = yield* Scope.make()
  const close = Scope.close(scope, Exit.void)
  const decoder = (compression === "zlib" ? inflating : unzstd)(
    new SourceReader(startingWith(payload, stored)),
    (_, why) =>
      damaged(revlog, { rev, reason: "BadChunk", detail: `its ${compression} chunk does not expand (${why})` })
  )
  return yield* Effect.gen(function* () {
    const expanded = new SourceReader(yield* provideScope(decoder, scope))
    const begin = yield* expanded.upTo(streamSizes.shortChunk)
    if (begin.length < streamSizes.shortChunk)
      return yield* Effect.as(close, { start: 0, read: startingWith(begin.slice()), weight: begin.length, close })
    const weight = first.length + decoderWeights[compression]
    return { start: 0, read: startingWith(begin, expanded.some()), weight, close }
  }).pipe(Effect.onError(() => close))
})

/** The expanded chunk of a revision: its delta, or its full text. */
export const streamChunk = (
  revlog: Readable,
  rev: number,
  fetched?: Uint8Array
): Effect.Effect<Source<ReadError>, ReadError, Scope.Scope> =>
  Effect.flatMap(openChunk(revlog, rev, 0, fetched), ({ read, close }) =>
    Effect.as(
      Effect.addFinalizer(() => close),
      read
    )
  )
