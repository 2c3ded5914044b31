/** Reads long ranges of a revlog's files in pieces, for the changes that move its bytes. */
import { paginate } from "#effect"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Stream from "effect/Stream"
import type { Snapshot } from "../../ByteStore.js"
import type { ByteRange } from "../../kernel/bytes/ByteRange.js"
import { isInline } from "../../kernel/format/header.js"
import type { RangedPart } from "../../kernel/read/RangeReader.js"
import type { OpenError } from "../../RevlogError.js"
import type { StoreError } from "../../StoreError.js"
import { readRange } from "../storeCalls.js"
import type { Readable } from "../withReader.js"

export const PIECE_SIZE = 4 * 2 ** 20

export const piecesOf = ({ start, end }: ByteRange): Array<ByteRange> =>
  Array.from({ length: Math.ceil((end - start) / PIECE_SIZE) }, (_, piece) => ({
    start: start + piece * PIECE_SIZE,
    end: Math.min(start + (piece + 1) * PIECE_SIZE, end)
  }))

export const readPiece = (
  { view, fetcher }: Readable,
  part: RangedPart,
  range: ByteRange
): Effect.Effect<Uint8Array, OpenError> =>
  part === "data" && isInline(view.container.header)
    ? Effect.succeed(view.buffered.subarray(range.start, range.end))
    : fetcher.fetch(part, range)

export const streamPieces = (
  source: Readable,
  part: RangedPart,
  range: ByteRange
): Stream.Stream<Uint8Array, OpenError> => oneByOne(piecesOf(range), (piece) => readPiece(source, part, piece))

/** A range of a file, a piece at a time. */
export const streamRange = (
  snapshot: Snapshot,
  file: string,
  range: ByteRange
): Stream.Stream<Uint8Array, StoreError> => oneByOne(piecesOf(range), (piece) => readRange(snapshot, file, piece))

/** Gets one result at a time, as it is asked for. */
export const oneByOne = <I, A, E>(
  items: ReadonlyArray<I>,
  get: (item: I) => Effect.Effect<A, E>
): Stream.Stream<A, E> =>
  paginate<number, A, E>(0, (at) =>
    at < items.length
      ? Effect.map(get(items[at]!), (result) => [[result], Option.some(at + 1)])
      : Effect.succeed([[], Option.none()])
  )
