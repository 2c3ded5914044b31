/** Hashes texts that are never in memory as a whole. */
import { createSha1 } from "#platform"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { ByteBuffer } from "../kernel/bytes/ByteBuffer.js"
import { noBytes } from "../kernel/bytes/bytes.js"
import { Malformed } from "../kernel/bytes/Malformed.js"
import { patchedSize } from "../kernel/delta/hunks.js"
import { Patcher } from "../kernel/delta/Patcher.js"
import type { Node } from "../Node.js"
import { nodeFrom, prefixOf } from "../nodeOf.js"
import type { ReadError } from "../RevlogError.js"
import { yieldToEventLoop } from "../shell/eventLoop.js"
import type { Readable } from "../shell/withReader.js"
import { type Source, unbatched, visiting } from "./Source.js"
import { type DeltaSource, requireWithinLimit, sizeOf, streamPatched, streamText } from "./texts.js"

export interface Parents {
  readonly p1: Node
  readonly p2: Node
}

/** What is known of a text that has gone by. */
export interface TextSummary {
  /** What it hashes to. */
  readonly node: Node
  readonly size: number
  /** Its first 64 KiB, which hold any metadata header. */
  readonly head: Uint8Array
}

const headSize = 2 ** 16

export class Summarizer {
  private readonly hash = createSha1()
  private readonly head = new ByteBuffer()
  private size = 0

  constructor({ p1, p2 }: Parents) {
    this.hash.update(prefixOf(p1, p2))
  }

  readonly write = (bytes: Uint8Array): void => {
    this.hash.update(bytes)
    if (this.size < headSize) this.head.append(bytes.subarray(0, headSize - this.size))
    this.size += bytes.length
  }

  end(): TextSummary {
    return { node: nodeFrom(this.hash.digest()), size: this.size, head: this.head.subarray() }
  }
}

export const summarize = <E>(text: Source<E>, parents: Parents): Effect.Effect<TextSummary, E> =>
  Effect.gen(function* () {
    const summarizer = new Summarizer(parents)
    for (let bytes; (bytes = yield* text);) summarizer.write(bytes)
    return summarizer.end()
  })

/** Passes a delta on, and meanwhile rebuilds its text. The last piece comes only once `check` has accepted that. */
export const checkingDelta = <E, E2>(
  revlog: Readable,
  delta: DeltaSource<E> & Parents,
  check: (summary: TextSummary) => Effect.Effect<unknown, E2>
): Effect.Effect<Source<E | E2 | ReadError>, ReadError, Scope.Scope> => {
  const [summarizer, passed] = [new Summarizer(delta), new Array<Uint8Array>()]
  let isChecked = false
  const read = visiting(delta.read, (bytes) => passed.push(bytes))
  return Effect.map(streamPatched(revlog, { ...delta, read }), (text) =>
    unbatched<E | E2 | ReadError>(
      Effect.gen(function* () {
        if (isChecked) return undefined
        if (yield* visiting(text, summarizer.write)) return passed.splice(0, passed.length - 1)
        isChecked = true
        return yield* Effect.as(check(summarizer.end()), passed)
      })
    )
  )
}

/** A delta in memory. Its base is a revision of the revlog, -1 for the empty text, or an earlier delta of its batch. */
export interface WholeDelta extends Parents {
  readonly base: number | WholeDelta
  readonly delta: Uint8Array
}

/** More would hold up the event loop, since each piece of a base is hashed for all of them. */
export const maxDeltasAtOnce = 64

/** Summarizes the texts that some deltas make, with one pass over each stored base. */
export const summarizeAll = Effect.fnUntraced(function* <A extends WholeDelta, E>(
  revlog: Readable,
  deltas: ReadonlyArray<A>,
  malformed: (delta: A, detail: string) => E
): Effect.fn.Return<Array<TextSummary>, E | ReadError> {
  const sizes = new Map<WholeDelta, number>()
  const patchersOn = new Map<number | WholeDelta, Array<Patcher>>()
  const summarizers: Array<Summarizer> = []
  for (const given of deltas) {
    const [{ base, delta }, summarizer, later] = [given, new Summarizer(given), new Array<Patcher>()]
    try {
      sizes.set(given, patchedSize(delta, typeof base === "number" ? sizeOf(revlog, base) : sizes.get(base)!))
    } catch (error) {
      if (!(error instanceof Malformed)) throw error
      return yield* Effect.fail(malformed(given, error.message))
    }
    yield* requireWithinLimit(revlog, sizes.get(given)!)
    const emit = (bytes: Uint8Array): void => {
      summarizer.write(bytes)
      for (const patcher of later) patcher.write(bytes)
    }
    const siblings = patchersOn.get(base) ?? patchersOn.set(base, []).get(base)!
    siblings.push(new Patcher(delta, emit))
    patchersOn.set(given, later)
    summarizers.push(summarizer)
  }

  for (const [base, patchers] of patchersOn) {
    for (const patcher of patchers) patcher.write(noBytes)
    if (typeof base !== "number") continue
    yield* Effect.gen(function* () {
      const text = yield* streamText(revlog, base)
      for (let bytes; (bytes = yield* text);)
        for (const patcher of patchers) yield* (patcher.write(bytes), yieldToEventLoop)
    }).pipe(Effect.scoped)
  }
  return summarizers.map((it) => it.end())
})
