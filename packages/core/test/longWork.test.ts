import * as Result from "#effect/Result"
import { forkChild } from "#effect/testing"
import { describe, expect, it } from "@effect/vitest"
import { MemoryStore } from "@revlog/backend-memory"
import { Delta, Engines, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import { createHook } from "node:async_hooks"
import { deflateSync } from "node:zlib"
import * as pako from "pako"
import { longTests } from "../../../test/support/long.js"
import { seeded } from "../../../test/support/random.js"
import type { CompressAsync, EngineSet } from "../src/kernel/chunk/EngineSet.js"
import { isIncompressible } from "../src/kernel/chunk/isIncompressible.js"
import { diffInSteps } from "../src/kernel/delta/diff.js"
import { runSteps } from "../src/kernel/Steps.js"
import { nodeEngines } from "../src/platform/engines/nodeEngines.js"

const random = seeded(1)
const isEqual = (a: Uint8Array, b: Uint8Array) => Buffer.compare(a, b) === 0

const lines = (count: number) =>
  Array.from({ length: count }, () => `${Buffer.from(random.bytes(20)).toString("hex")}\n`)
const textOf = (lines: Array<string>) => Buffer.from(lines.join(""))

describe("a diff in steps", () => {
  const drawn = lines(30_000)
  const pairs = [
    [textOf(drawn), textOf(drawn.toSorted())],
    [textOf(drawn), textOf(drawn.map((line) => `!${line}`))],
    [textOf(drawn.toSorted()), textOf([...drawn.slice(9), ...lines(30_000)].sort())]
  ]

  for (const wholeLines of [false, true]) {
    longTests(() => {
      it(`pauses, and is not disturbed by other diffs meanwhile, with wholeLines ${wholeLines}`, () => {
        for (const [base, text] of pairs) {
          const steps = diffInSteps(base, text, wholeLines)
          let [step, pauses] = [steps.next(), 0]
          for (; !step.done; step = steps.next(), pauses++) Delta.diff(random.bytes(3000), random.bytes(3000))
          expect(pauses).toBeGreaterThan(2)
          expect(isEqual(step.value, Delta.diff(base, text, { wholeLines }))).toBe(true)
          expect(isEqual(Result.getOrThrow(Delta.apply(base, step.value)), text)).toBe(true)
        }
      })
    })
  }

  it("finds all of a shared part that lies in the middle of noise", () => {
    const shared = random.bytes(20_000)
    const around = (before: number) => Buffer.concat([random.bytes(before), shared, random.bytes(1e6 - before)])
    for (const before of [100_003, 500_001, 900_007])
      expect(Delta.diff(around(400_000), around(before)).length).toBeLessThanOrEqual(1e6 + 24)
  })
})

describe("noise", () => {
  const noise = random.bytes(2 ** 19)
  const changed = (change: (bytes: Uint8Array) => unknown) => {
    const bytes = Uint8Array.from(noise)
    change(bytes)
    return bytes
  }

  it.each([
    ["random bytes", noise, true],
    ["what is compressed already", pako.deflate(textOf(lines(20_000))), true],
    ["a block that recurs", Buffer.concat(Array(30).fill(noise.subarray(0, 20_000))), false],
    ["a little that recurs", changed((bytes) => bytes.copyWithin(110_000, 100_000, 105_000)), false],
    ["a run of zeros", changed((bytes) => bytes.fill(0, 6000, 12_000)), false],
    ["a run of another byte", changed((bytes) => bytes.fill(7, 6000, 12_000)), false],
    ["a little text", changed((bytes) => bytes.set(textOf(lines(200)), 5000)), false],
    ["fewer values", noise.map((byte) => byte % 200), false]
  ])("%s", (_, bytes, expected) => {
    expect(deflateSync(bytes).length > 0.998 * bytes.length).toBe(expected)
    expect(runSteps(isIncompressible(bytes))).toBe(expected)
  })
})

/**
 * Counts how often the event loop calls the asynchronous compressors back, from a timer or the thread pool. One that
 * blocks gets no callback. The number of the loop's turns would not do, since it depends on how the OS schedules.
 */
const countingCallbacks = (base: EngineSet) => {
  const counted =
    (compress: CompressAsync): CompressAsync =>
    (bytes) => {
      const own = new Set<number>()
      const hook = createHook({
        init: (id, type) => void ((type === "Timeout" || type === "ZLIB") && own.add(id)),
        before: (id) => void (own.has(id) && engines.callbacks++)
      }).enable()
      return compress(bytes).finally(() => hook.disable())
    }
  const engines = {
    ...base,
    deflateAsync: counted(base.deflateAsync!),
    zstdAsync: counted(base.zstdAsync!),
    callbacks: 0
  }
  return engines
}

for (const [compression, engines, leastCallbacks] of [
  ["zlib", "native", 1],
  ["zstd", "native", 2],
  ["zlib", "portable", 5]
] as const) {
  describe(`long texts with ${engines} ${compression}`, () => {
    const layer = Layer.merge(MemoryStore.layer, engines === "portable" ? Engines.layerPortable : Layer.empty)
    const open = Revlog.open("a.i", { create: true, compression })
    const count = compression === "zstd" ? 60_000 : 15_000

    it.live("are compressed while the event loop turns, and stored as they were hashed", () =>
      Effect.gen(function* () {
        const counting = countingCallbacks(engines === "portable" ? yield* Engines : nodeEngines)
        const log = yield* Effect.provideService(open, Engines, counting)
        yield* log.add(textOf(lines(2)))
        const text = textOf(lines(count))
        const adding = yield* forkChild(log.add(text))
        let ticks = 0
        let next = setImmediate(function tick() {
          text.fill(ticks++, 0, 10)
          next = setImmediate(tick)
        })
        const { chunkLength } = yield* Effect.ensuring(
          Fiber.join(adding),
          Effect.sync(() => clearImmediate(next))
        )
        expect(counting.callbacks).toBeGreaterThanOrEqual(leastCallbacks)
        expect(ticks).toBeGreaterThan(0)
        expect(chunkLength).toBeLessThan(0.6 * text.length)
        expect(yield* (yield* open).verify()).toMatchObject({ revisions: 2, problems: [] })
      }).pipe(Effect.scoped, Effect.provide(layer))
    )

    it.live("can be their own sidedata", () =>
      Effect.gen(function* () {
        const log = yield* Revlog.open("a.i", { create: true, compression, format: "exp-v2" })
        const text = textOf(lines(15_000))
        yield* log.add(text, { sidedata: text })
        expect(isEqual(yield* log.sidedata(0), text)).toBe(true)
      }).pipe(Effect.scoped, Effect.provide(layer))
    )

    it.live("keep their order in a transaction, and can be censored", () =>
      Effect.gen(function* () {
        const log = yield* open
        const first = lines(15_000)
        const texts = [first, [...first, "more"], ["short"], first.slice(1)].map(textOf)
        yield* log.transaction((tx) => Effect.forEach(texts, (text) => tx.add(text), { concurrency: "unbounded" }))
        yield* log.censor(0)
        const again = yield* open
        for (const rev of [1, 2, 3]) expect(isEqual(yield* again.read(rev), texts[rev])).toBe(true)
      }).pipe(Effect.scoped, Effect.provide(layer))
    )
  })
}

longTests(() => {
  for (const compression of ["zlib", "zstd", "none"] as const)
    it.live(`megabytes of noise go into a revlog with ${compression} in steps, after a transaction that failed`, () =>
      Effect.gen(function* () {
        const open = Revlog.open("a.i", { create: true, compression })
        const log = yield* open
        // One that starts with a zero is its own chunk.
        const texts = [textOf(lines(2)), ...[1, 0].map((first) => random.bytes(2 ** 22 + 5).fill(first, 0, 1))]
        yield* log.add(texts[0])
        yield* Effect.flip(log.transaction((tx) => Effect.andThen(tx.add(texts[2]), Effect.fail("no"))))
        yield* log.transaction((tx) => Effect.forEach(texts.slice(1), (text) => tx.add(text)))
        for (const handle of [log, yield* open])
          for (const [rev, text] of texts.entries()) expect(isEqual(yield* handle.read(rev), text)).toBe(true)
        expect([(yield* log.entry(1)).chunkLength, (yield* log.entry(2)).chunkLength]).toEqual([
          2 ** 22 + 6,
          2 ** 22 + 5
        ])
      }).pipe(Effect.scoped, Effect.provide(MemoryStore.layer))
    )
})
