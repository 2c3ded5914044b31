/**
 * Rebuilds a text a window at a time, in memory that depends neither on its size nor on its chain. Each window goes down the
 * chain: a delta fills what it writes, and leaves the rest to its base. Nothing here checks a hash.
 */
import { allocate } from "#platform"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { baseProblem } from "../kernel/index/problems.js"
import { corrupt } from "../kernel/view/View.js"
import { type CorruptRevlog, LimitExceeded, type ReadError } from "../RevlogError.js"
import { errorOf } from "../shell/errors.js"
import { yieldToEventLoop } from "../shell/eventLoop.js"
import type { Readable } from "../shell/withReader.js"
import { damaged, fetchShortChunks, openChunk } from "./chunks.js"
import { Cursor } from "./Cursor.js"
import { DeltaLayer, type Gaps } from "./DeltaLayer.js"
import { streamSizes } from "./sizes.js"
import type { Source } from "./Source.js"

type Fill = (window: Uint8Array, gaps: Gaps) => Effect.Effect<void, ReadError>

/** The size of the revlog's longest text. It is infinite if the index lacks one, as in version 0. */
export const longestText = ({ view: { index, totals } }: Readable): number => {
  let longest = 0
  for (let rev = 0; rev < totals.revisions; rev++)
    longest = index.size(rev) < 0 ? Infinity : Math.max(longest, index.size(rev))
  return longest
}

/** Whether to stream the texts of a revlog, given the size of the longest. Streaming needs the size of each. */
export const isStreamed = (longest: number): boolean => longest > streamSizes.longText && longest < Infinity

/** The size of a revision's text, where -1 stands for the empty one. */
export const sizeOf = ({ view }: Readable, rev: number): number => (rev < 0 ? 0 : view.index.size(rev))

export const requireWithinLimit = ({ view }: Readable, size: number): Effect.Effect<void, LimitExceeded> => {
  const { key, maxTextSize: max } = view.settings
  return size > max ? Effect.fail(new LimitExceeded({ key, limit: "maxTextSize", size, max })) : Effect.void
}

/** The revision that a chunk is a delta against: `rev` itself for a full text, and -1 for the empty one. */
export const storedBaseOf = ({ view }: Readable, rev: number): Effect.Effect<number, CorruptRevlog> => {
  const problem = baseProblem(view.index, rev)
  return problem ? errorOf(corrupt(view, "index", problem)) : Effect.succeed(view.index.deltaBase(rev))
}

/** Gives a function that fills gaps from the text of `top`. Their positions must ascend from call to call. */
const openChain: (revlog: Readable, top: number) => Effect.Effect<Fill, ReadError, Scope.Scope> = Effect.fnUntraced(
  function* (revlog, top) {
    const { index } = revlog.view
    const revs: Array<number> = []
    for (let rev = top; rev >= 0 && rev !== revs.at(-1); rev = yield* storedBaseOf(revlog, rev)) revs.push(rev)
    const fetched = yield* fetchShortChunks(revlog, revs)
    const cursors = revs.map((rev) => new Cursor((from) => openChunk(revlog, rev, from, fetched.get(rev))))
    yield* Effect.addFinalizer(() => Effect.forEach(cursors, ({ close }) => close, { discard: true }))
    const layers = revs.flatMap((rev, at) => {
      const [base, malformed] = [
        index.deltaBase(rev),
        (detail: string) => damaged(revlog, { rev, reason: "BadDelta", detail })
      ]
      return base === rev ? [] : [new DeltaLayer(cursors[at]!, sizeOf(revlog, base), malformed)]
    })
    const tooShort = (rev: number) =>
      damaged(revlog, { rev, reason: "BadSize", detail: `its text is shorter than ${index.size(rev)} bytes` })

    let weight = 0
    return Effect.fnUntraced(function* (window: Uint8Array, gaps: Gaps) {
      for (let at = 0; at < layers.length && gaps.length > 0; at++) {
        const [layer, end] = [layers[at]!, gaps.at(-2)! + gaps.at(-1)!]
        weight -= layer.cursor.weight
        gaps = yield* layer.fill(window, gaps)
        if (layer.reached < end) return yield* tooShort(revs[at]!)
        if (layer.size < Infinity || weight + layer.cursor.weight > streamSizes.openDeltas) yield* layer.cursor.close
        weight += layer.cursor.weight
      }
      const full = cursors.at(-1)!
      for (let i = 0; i < gaps.length; i += 3) {
        const [at, start, length] = [gaps[i]!, gaps[i + 1]!, gaps[i + 2]!]
        if (!full.tryCopy(start, length, window, at) && (yield* full.copy(start, length, window, at)) < length)
          return yield* tooShort(revs.at(-1)!)
      }
      yield* yieldToEventLoop
    })
  }
)

/** The stored text of a revision, in whole windows. */
export const streamText = (revlog: Readable, rev: number): Effect.Effect<Source<ReadError>, ReadError, Scope.Scope> =>
  Effect.map(openChain(revlog, rev), (fill) => {
    let position = 0
    return Effect.suspend(() => {
      const window = allocate(Math.min(streamSizes.window, sizeOf(revlog, rev) - position))
      const gaps = [0, position, window.length]
      position += window.length
      return window.length > 0 ? Effect.as(fill(window, gaps), window) : Effect.succeed(undefined)
    })
  })

/** A delta against a revision of the revlog, or with -1 against the empty text. */
export interface DeltaSource<E> {
  readonly base: number
  readonly read: Source<E>
  readonly malformed: (detail: string) => E
}

/** The text that a delta makes. Each piece reads about a window of the delta at most, and so may be empty. */
export const streamPatched = <E>(
  revlog: Readable,
  { base, read, malformed }: DeltaSource<E>
): Effect.Effect<Source<E | ReadError>, ReadError, Scope.Scope> =>
  Effect.map(openChain(revlog, base), (fill) => {
    const cursor = new Cursor(() => Effect.succeed({ start: 0, read, weight: 0, close: Effect.void }))
    const layer = new DeltaLayer(cursor, sizeOf(revlog, base), malformed)
    return Effect.gen(function* () {
      const { reached, size } = layer
      if (reached === size) return undefined
      const window = allocate(streamSizes.window)
      const gaps = yield* layer.fill(window, [0, reached, window.length], window.length)
      yield* requireWithinLimit(revlog, layer.reached)
      yield* fill(window, gaps)
      return window.subarray(0, layer.reached - reached)
    })
  })
