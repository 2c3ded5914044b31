import * as Result from "#effect/Result"
import { Delta, type Node, nodeOf, nullNode, type Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { expect, it } from "vitest"
import { utf8 } from "../../../test/support/text.js"
import { addAll, create, inMemory, textsOf } from "./support/stores.js"

const lines = (version: number) =>
  utf8(Array.from({ length: 60 }, (_, at) => `line ${at} of ${at === version % 60 ? version : "old"}\n`).join(""))

const addStored = (log: Revlog.Revlog, stored: ReadonlyArray<Revlog.StoredDelta>) =>
  log.transaction((transaction) =>
    transaction.addDeltas(stored.map(({ entry, base, delta }) => ({ ...entry, base, delta })))
  )

it.each<Revlog.OpenOptions>([{}, { generalDelta: false }, { format: "v2" }])(
  "stored deltas make the same revisions in a revlog with %j",
  (options) =>
    inMemory(function* () {
      const [source, target] = [yield* create("a.i"), yield* create("b.i", options)]
      const texts = [...Array.from({ length: 150 }, (_, at) => lines(at)), utf8(""), utf8("\0short")]
      yield* addAll(source, texts)
      yield* source.add(lines(200), { p1: 3 })
      const stored = yield* source.storedDeltas([...Array(yield* source.length).keys()])
      expect(stored.filter(({ base }) => base >= 0).length).toBeGreaterThan(140)
      for (const round of [stored.slice(0, 70), stored]) yield* addStored(target, round)
      expect(yield* textsOf(target)).toEqual([...texts, lines(200)])
      expect((yield* target.verify()).problems).toEqual([])
    })()
)

it(
  "a delta that cannot be right is refused",
  inMemory(function* () {
    const log = yield* create("a.i")
    const { node: p1 } = yield* log.add(lines(0))
    const [delta, node] = [Delta.diff(lines(0), lines(1)), nodeOf(lines(1), p1, nullNode)]
    const wrong: Array<[Uint8Array, Partial<Revlog.NewDelta>]> = [
      [delta.subarray(0, -1), {}],
      [delta, { base: -1 }],
      [delta, { node: nullNode }],
      [delta, { node: "z" as Node }],
      [delta, { isCensored: true }],
      [Delta.diff(utf8(""), lines(2)), { base: -1 }]
    ]
    for (const [bytes, options] of wrong) {
      const add = log.transaction((it) => it.addDeltas([{ node, delta: bytes, p1, p2: -1, base: 0, ...options }]))
      expect((yield* Effect.flip(add))._tag).toBe("InvalidArgument")
    }
    expect(yield* log.length).toBe(1)
  })
)

it("a chain of deltas is applied at once, or refused", () => {
  const texts = [0, 1, 2, 61].map(lines)
  const deltas = texts.slice(1).map((text, at) => Delta.diff(texts[at]!, text))
  expect(Result.getOrThrow(Delta.applyAll(texts[0]!, deltas))).toEqual(texts[3])
  expect(Result.isFailure(Delta.applyAll(utf8("short"), deltas))).toBe(true)
})
