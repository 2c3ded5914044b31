import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { noBytes } from "../bytes/bytes.js"
import { diff } from "../delta/diff.js"
import type { Graph } from "../graph/graph.js"
import type { Entry } from "../index/Entry.js"
import { parentFlaw } from "../index/flaws.js"
import type { ReadOptions, RevisionId, RevisionRange, Revisions } from "../revlog/api.js"
import type { LookupError, ReadError } from "../revlog/RevlogError.js"
import type { View } from "../storage/History.js"
import { giveWay } from "../storage/waiting.js"
import { lookUp, lookUpOrNull, type Visible } from "./lookup.js"
import { clip } from "./Scan.js"
import { resolving } from "./suspense.js"
import { copyOf, ownedText, realText } from "./texts.js"
import { withReader } from "./withReader.js"

/** What a revlog and a transaction have in common. `visible` is asked anew by each operation. */
export const revisionsOf = (visible: () => Visible): Revisions => ({
  length: Effect.sync(() => visible().extent.revisions),
  entry: (id) => resolving<Entry, LookupError>(() => visible().history.index.entry(lookUp(visible(), id))),
  read: (id: RevisionId, options?: ReadOptions) =>
    Effect.suspend(() => {
      const seen = visible()
      return withReader(seen, (reader) => ownedText(reader, lookUp(seen, id), options?.raw))
    })
})

const ENTRY_BATCH = 4096

export const streamEntries = (view: View, range?: RevisionRange): Stream.Stream<Entry> => {
  const { start, end } = clip(view, range)
  return Stream.unfoldChunkEffect(start, (first) => {
    const length = Math.min(ENTRY_BATCH, end - first)
    if (length === 0) return Effect.succeedNone
    const entries = Array.from({ length }, (_, i) => view.history.index.entry(first + i))
    return Effect.as(giveWay, Option.some([Chunk.unsafeFromArray(entries), first + length] as const))
  })
}

export const readSidedata = (view: View, id: RevisionId): Effect.Effect<Uint8Array, ReadError> =>
  withReader(view, (reader) => copyOf(reader.chunks.sidedata(lookUp(view, id))))

export const deltaBetween = (view: View, from: RevisionId, to: RevisionId): Effect.Effect<Uint8Array, ReadError> =>
  withReader(view, (reader) => {
    const textOf = (id: RevisionId): Uint8Array => {
      const rev = lookUpOrNull(view, id)
      return rev < 0 ? noBytes : realText(reader, rev)
    }
    return copyOf(diff(copyOf(textOf(from)), textOf(to), view.history.settings.wholeLines))
  })

/** The graph of a view. It throws a `CorruptRevlog` on meeting a parent that cannot be. */
export const graphOf = ({ history, extent }: Visible): Graph => {
  const { index } = history
  const checked = (rev: number, parent: number): number => {
    if (parent < -1 || parent >= rev) throw history.corrupt("index", parentFlaw(index, rev)!)
    return parent
  }
  return {
    length: extent.revisions,
    p1: (rev) => checked(rev, index.p1(rev)),
    p2: (rev) => checked(rev, index.p2(rev))
  }
}
