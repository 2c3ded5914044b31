import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { ByteRange } from "../bytes/ByteRange.js"
import type { OpenError } from "../revlog/RevlogError.js"
import { readRange } from "../store/instrument.js"
import { StaleSnapshot } from "../store/StoreError.js"
import { emptyExtent, extentOf } from "./Container.js"
import type { History, Source } from "./History.js"
import { loadView } from "./load.js"
import { backOff } from "./waiting.js"

/** The parts that stay in the store, and are read by ranges. */
export type RangedPart = "data" | "sidedata"

const MAX_ATTEMPTS = 50
const PIECE_SIZE = 4 * 2 ** 20

/**
 * Points a history whose snapshot went stale at the store as it is now, as far as the entries there are the same.
 * So a compaction, or a strip of later revisions, does not disturb a reader, and no other revision's bytes reach it.
 */
const findAgain = Effect.fnUntraced(function* (history: History, stale: Source) {
  if (history.source !== stale) return
  const now = yield* loadView(history.settings)
  if (history.source !== stale) return
  const shared = Math.min(stale.extent.revisions, now.extent.revisions)
  const same = now.container.files.data === undefined ? 0 : history.index.sameEntries(now.history.index, shared)
  history.source =
    same === 0
      ? { ...stale, extent: emptyExtent }
      : { snapshot: now.snapshot, container: now.container, extent: extentOf(now.container, history.index, same) }
})

/** Committed bytes of a history, from the store. */
export const fetchRange: (
  history: History,
  part: RangedPart,
  range: ByteRange
) => Effect.Effect<Uint8Array, OpenError> = Effect.fnUntraced(function* (history, part, range) {
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    const { source } = history
    const file = source.container.files[part]
    if (file === undefined || range.end > source.extent[part]) break
    const read = yield* Effect.either(readRange(source.snapshot, file, range))
    if (read._tag === "Right" || (read.left._tag !== "StaleSnapshot" && read.left._tag !== "ShortRead"))
      return yield* read
    yield* backOff(attempt)
    yield* findAgain(history, source)
  }
  return yield* new StaleSnapshot({ key: history.settings.key })
})

/** A range of any length, a piece at a time. */
export const inPieces = <E>(
  { start, end }: ByteRange,
  read: (piece: ByteRange) => Effect.Effect<Uint8Array, E>
): Stream.Stream<Uint8Array, E> =>
  Stream.iterate(start, (at) => at + PIECE_SIZE).pipe(
    Stream.takeWhile((at) => at < end),
    Stream.mapEffect((at) => read({ start: at, end: Math.min(at + PIECE_SIZE, end) }))
  )

export const streamRange = (
  history: History,
  part: RangedPart,
  range: ByteRange
): Stream.Stream<Uint8Array, OpenError> => inPieces(range, (piece) => fetchRange(history, part, piece))
