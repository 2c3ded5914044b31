// Streamed texts must be what the kernel makes of the same bytes.
import { resultOf } from "#effect"
import * as Result from "#effect/Result"
import { ByteStore, Delta, Edit, nodeOf, nullNode, type Revlog } from "@revlog/core"
import {
  checkingDelta,
  inPieces,
  loadedOf,
  type Source,
  SourceReader,
  streamPatched,
  streamText,
  summarizeAll,
  type WholeDelta
} from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { deflateSync, inflateSync } from "node:zlib"
import { describe, expect, it } from "vitest"
import { edited, type Random, seeded } from "../../../test/support/random.js"
import { shrinkStreams } from "../../../test/support/streamSizes.js"
import * as node from "../src/platform/node.js"
import * as portable from "../src/platform/portable.js"
import { create, inMemory } from "./support/stores.js"

const whole = <E>(source: Source<E>) => Effect.map(new SourceReader(source).rest(Infinity), (it) => Buffer.from(it!))

const piecesOf = (bytes: Uint8Array, size: number) =>
  inPieces({ start: 0, end: bytes.length }, size, ({ start, end }) => Effect.succeed(bytes.subarray(start, end)))

const noParents = { p1: nullNode, p2: nullNode }

/** A revlog whose revisions branch, and their texts. */
const grown = Effect.fnUntraced(function* (random: Random, options: Revlog.OpenOptions) {
  const log = yield* create("a.i", options)
  const texts: Array<Uint8Array> = [random.bytes(6000).map((byte) => (random.chance(0.9) ? 97 : byte))]
  yield* log.add(texts[0]!)
  for (let rev = 1; rev < 25; rev++) {
    const p1 = random.chance(0.7) ? rev - 1 : random.below(rev)
    const text = random.chance(0.05) ? new Uint8Array() : edited(random, texts[p1]!, 1 + random.below(6), 300)
    texts[(yield* log.add(text, { p1 })).rev] = text
  }
  return { log, revlog: yield* loadedOf(log), texts }
})

describe.each<Revlog.OpenOptions>([
  { compression: "zlib" },
  { compression: "zstd", inline: false },
  { compression: "none", generalDelta: false, inline: false },
  { format: "v2", compression: "zstd" }
])("in a revlog with %j", (options) => {
  it.each([2 ** 30, 0])("each text streams as it reads, with %d bytes for open deltas", (openDeltas) =>
    inMemory(function* () {
      shrinkStreams({ openDeltas })
      const { revlog, texts } = yield* grown(seeded(openDeltas % 7), options)
      for (const [rev, text] of texts.entries())
        expect((yield* whole(yield* streamText(revlog, rev))).equals(text), `${rev}`).toBe(true)
    })()
  )
})

it(
  "a delta, sound or spoiled, makes the same text or error whether it is whole, streamed or in a batch",
  inMemory(function* () {
    shrinkStreams()
    const random = seeded(1)
    const { revlog, texts } = yield* grown(random, { compression: "none" })
    const outcomes = new Set<string>()
    for (let round = 0; round < 300; round++) {
      const base = random.below(texts.length + 1) - 1
      const baseText = texts[base] ?? new Uint8Array()
      let delta = Delta.diff(baseText, edited(random, baseText, random.below(5), 900))
      if (random.chance(0.2)) delta = delta.subarray(0, random.below(Math.min(delta.length, 40)))
      else if (random.chance(0.4)) delta[random.below(Math.min(delta.length, 12))] ^= 1 << random.below(8)
      const expected = Result.mapError(
        Result.map(Delta.apply(baseText, delta), (text) => nodeOf(text, nullNode, nullNode)),
        ({ detail }) => detail
      )
      outcomes.add(Result.isFailure(expected) ? Result.failureOf(expected).replace(/-?\d+/g, "") : "text")

      const source = () => ({ ...noParents, base, read: piecesOf(delta, 1 + random.below(500)), malformed: String })
      const text = Effect.flatMap(streamPatched(revlog, source()), whole)
      const inBatch = summarizeAll(revlog, [{ ...noParents, base, delta }], (_, detail) => detail)
      expect(yield* resultOf(Effect.map(text, (it) => nodeOf(it, nullNode, nullNode)))).toEqual(expected)
      expect(yield* resultOf(Effect.map(inBatch, ([it]) => it!.node))).toEqual(expected)
      if (Result.isFailure(expected)) continue
      const checked = yield* checkingDelta(revlog, source(), ({ node }) =>
        Effect.succeed(expect(node).toBe(Result.successOf(expected)))
      )
      expect((yield* whole(checked)).equals(delta)).toBe(true)
    }
    expect(outcomes.size).toBe(5)
  })
)

it(
  "the deltas of a batch may build on each other",
  inMemory(function* () {
    shrinkStreams()
    const random = seeded(2)
    const { revlog, texts } = yield* grown(random, {})
    const made = new Map<number | WholeDelta, Uint8Array>([[-1, new Uint8Array()], ...texts.slice(0, 3).entries()])
    const deltas = Array.from({ length: 60 }, () => {
      const [base, baseText] = random.pick([...made])
      const text = random.chance(0.1) ? new Uint8Array() : edited(random, baseText, random.below(4), 1000)
      const delta = { ...noParents, base, delta: Delta.diff(baseText, text) }
      return (made.set(delta, text), delta)
    })
    expect(yield* summarizeAll(revlog, deltas, (_, detail) => detail)).toEqual(
      deltas
        .map((it) => made.get(it)!)
        .map((head) => ({ node: nodeOf(head, nullNode, nullNode), size: head.length, head }))
    )
  })
)

it(
  "a delta whose text is refused does not come to its end",
  inMemory(function* () {
    shrinkStreams()
    const { revlog, texts } = yield* grown(seeded(3), {})
    const delta = Delta.diff(texts[0]!, seeded(4).bytes(5000))
    const source = { ...noParents, base: 0, read: piecesOf(delta, 100), malformed: String }
    const checked = yield* checkingDelta(revlog, source, () => Effect.fail("refused"))
    expect(yield* Effect.flip(new SourceReader(checked).upTo(delta.length))).toBe("refused")
  })
)

it.each(["zlib", "zstd"] as const)("a %s chunk that does not expand is damage", (compression) =>
  inMemory(function* () {
    shrinkStreams()
    const { revlog } = yield* grown(seeded(5), { compression, inline: false })
    const store = yield* ByteStore
    const snapshot = yield* store.open("a.i")
    const data = yield* snapshot.read("a.d", { start: 0, end: revlog.view.totals.data })
    yield* store.commit(snapshot, [Edit.replace("a.d", data.fill(255, 2, 60)), Edit.append("a.i", new Uint8Array())])
    const reading = Effect.flatMap(streamText(yield* loadedOf(yield* create("a.i")), 0), whole)
    expect(yield* Effect.flip(reading)).toMatchObject({ _tag: "CorruptRevlog", reason: "BadChunk", rev: 0 })
  })()
)

describe.each([
  ["Node's", node],
  ["the portable", portable]
])("%s zlib streams", (_, { openDeflater, openInflater }) => {
  const text = Buffer.concat([seeded(1).bytes(9000), new Uint8Array(2 ** 24)])

  it("compress in pieces", async () => {
    const { push } = await openDeflater(1)
    const pieces = [await push(text.subarray(0, 100)), await push(text.subarray(100)), await push(undefined)]
    expect(inflateSync(Buffer.concat(pieces.flat())).equals(text)).toBe(true)
  })

  it("expand in short pieces, and see their end before other bytes", async () => {
    const { write, read, hasEnded } = await openInflater()
    const pieces: Array<Uint8Array> = []
    write(Buffer.concat([deflateSync(text), Buffer.from("more")]))
    for (let piece; (piece = await read());) pieces.push(piece)
    expect([Buffer.concat(pieces).equals(text), hasEnded()]).toEqual([true, true])
    expect(Math.max(...pieces.map(({ length }) => length))).toBeLessThanOrEqual(2 ** 20)
  })
})
