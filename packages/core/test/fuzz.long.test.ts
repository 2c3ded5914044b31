import { catchAll, runCollect } from "#effect"
import * as Result from "#effect/Result"
import { MemoryStore } from "@revlog/backend-memory"
import { Delta, Engines, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { expect, it } from "vitest"
import { fuzzScale, type Random, seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import { create, getFile, inMemory, putFiles } from "./support/stores.js"
import { digest, edited, joined, lines } from "./support/texts.js"

const rounds = 150 * fuzzScale
const timeCap = 60_000 + 200 * rounds
const MEMORY_CAP = 1024 * 2 ** 20

const mutated = (random: Random, original: Uint8Array) => {
  let bytes = Buffer.from(original)
  for (let count = 1 + random.below(3); count > 0 && bytes.length > 4; count--) {
    const at = random.below(bytes.length - 3)
    const extreme = random.pick([0, 1, -1, -2, 2 ** 31 - 1, -(2 ** 31), 2 ** 29, random.below(20)])
    random.pick([
      () => (bytes[at]! ^= 1 << random.below(8)),
      () => (bytes[at]! ^= 1 << random.below(8)),
      () => bytes.writeInt32BE(extreme, at - (at % 4)),
      () => bytes.fill(0, at, Math.min(bytes.length, at + random.below(100))),
      () => bytes.copy(bytes, at, random.below(bytes.length)),
      () => (bytes = bytes.subarray(0, at)),
      () => (bytes = Buffer.concat([bytes.subarray(0, at), random.bytes(random.below(8)), bytes.subarray(at)]))
    ])()
  }
  return bytes
}

const shapes: Array<Revlog.OpenOptions> = [
  { compression: "zlib" },
  { compression: "zstd", inline: false },
  { compression: "none", inline: false, generalDelta: false },
  { compression: "zlib", format: "v0" },
  { compression: "zstd", format: "exp-v2" },
  { compression: "zlib", format: "exp-changelog-v2", docketSizes: 64 }
]

it.each(shapes)(
  "a damaged revlog of %j gives right answers or tagged errors",
  (options) =>
    inMemory(function* () {
      const random = seeded(shapes.indexOf(options))
      const original = yield* create("a.i", options)
      const texts = new Map<string, Uint8Array>()
      for (let rev = 0, text = lines(random, 30); rev < 8; rev++, text = edited(random, text)) {
        const sidedata = options.format?.startsWith("exp") ? lines(random, rev) : undefined
        texts.set((yield* original.add(text, { p2: rev % 3 === 2 ? rev - 2 : -1, sidedata })).node, text)
      }
      const names = (yield* original.info()).files.map(({ file }) => file)
      const files = yield* Effect.all(Object.fromEntries(names.map((file) => [file, getFile("a.i", file)])))
      let reported = 0

      // Whatever fails must fail with a tag. A defect fails the test.
      const tolerate = <A, E extends { _tag: string }, R>(effect: Effect.Effect<A, E, R>) =>
        catchAll(effect, (error) => Effect.sync(() => void expect(error._tag).toBeTypeOf("string")))

      const exercise = Effect.gen(function* () {
        const log = yield* Revlog.open("a.i")
        const { problems, unchecked } = yield* log.verify()
        reported += Math.min(1, problems.length)
        for (const { rev, node, flags } of yield* runCollect(log.entries())) {
          const text = yield* tolerate(log.read(rev))
          if (text && !unchecked.includes(rev)) expect(digest(text)).toBe(digest(texts.get(node)))
          if (!text && flags === 0) expect(problems).not.toEqual([])
          yield* Effect.forEach(
            [log.sidedata(rev), log.ancestors(rev), log.delta(0, rev)],
            tolerate<unknown, never, never>
          )
        }
        yield* Effect.forEach([log.stats(), log.heads(), log.add(utf8("new"))], tolerate<unknown, never, never>)
        yield* tolerate(log.copy(yield* create("b.i"), { rewrite: random.chance(0.5), force: true }))

        yield* log.repair()
        const added = yield* tolerate(log.add(new Uint8Array(), { p1: -1 }))
        if (added) expect(yield* (yield* Revlog.open("a.i")).read(added.rev)).toEqual(new Uint8Array())
      })

      for (let round = 0; round < rounds; round++) {
        const victim = random.pick(names)
        yield* putFiles("a.i", { ...files, [victim]: mutated(random, files[victim]!) }).pipe(
          Effect.andThen(tolerate(Effect.scoped(exercise))),
          Effect.provide(Layer.merge(MemoryStore.layer, round % 2 ? Engines.layerPortable : Layer.empty))
        )
        expect(process.memoryUsage().arrayBuffers).toBeLessThan(MEMORY_CAP / 4)
      }
      expect(reported).toBeGreaterThan(rounds / 3)
      expect(process.memoryUsage.rss()).toBeLessThan(MEMORY_CAP)
    })(),
  timeCap
)

it(
  "a damaged delta gives a text of the length that its hunks say, or a tagged error",
  () => {
    const random = seeded(9)
    const base = lines(random, 40)
    const delta = joined(Delta.diff(base, edited(random, edited(random, base))))
    const outcomes = new Set()
    for (let round = 0; round < 20 * rounds; round++) {
      const damaged = mutated(random, delta)
      const text = Delta.apply(base, damaged)
      outcomes.add(Result.isFailure(text) ? Result.failureOf(text)._tag : "text")
      if (Result.isFailure(text)) continue
      const growth = Result.getOrThrow(Delta.hunks(damaged)).map(
        ({ start, end, bytes }) => bytes.length - (end - start)
      )
      expect(Result.successOf(text).length).toBe(growth.reduce((sum, more) => sum + more, base.length))
    }
    expect(outcomes).toEqual(new Set(["BadDelta", "text"]))
  },
  timeCap
)
