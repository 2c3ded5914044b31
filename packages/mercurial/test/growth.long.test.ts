// Many writers and many commits, on the simulator's clock and its model of a server.
import { callback } from "#effect"
import { poll } from "#effect/testing"
import { expect, it } from "@effect/vitest"
import type { Place } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { makeServer } from "../../../test/simulator/bucket.js"
import { atOnce, World } from "../../../test/simulator/World.js"
import { tempFolder } from "../../../test/support/folders.js"
import { seeded } from "../../../test/support/random.js"
import { textOf } from "../../../test/support/text.js"
import { makeBucket } from "../../backend-s3/src/bucket/Bucket.js"
import { collect } from "../../backend-s3/src/gc/collect.js"
import type { Requests } from "../../backend-s3/src/http/Requests.js"
import { makeStore } from "../../backend-s3/src/makeStore.js"
import { create, expectSound, save } from "./committing.js"
import { copy, filesIn, run } from "./support.js"

/** Each place is one more process. `travel` is run on the way of each request, and of its reply. */
const countingBucket = (travel: Effect.Effect<void> = Effect.void) => {
  const server = makeServer(false, () => {})
  const counts = { requests: 0, sent: 0 }
  const pass = <A, E>(request: Effect.Effect<A, E>, sent = 0) =>
    Effect.suspend(() => {
      counts.requests++
      counts.sent += sent
      return Effect.ensuring(Effect.andThen(travel, request), travel)
    })
  const requests: Requests = {
    get: (...call) => pass(server.get(...call)),
    head: (...call) => pass(server.head(...call)),
    list: (...call) => pass(server.list(...call)),
    delete: (...call) => pass(server.delete(...call)),
    put: (...call) => pass(server.put(...call), call[1].length)
  }
  const bucket = () => makeBucket(requests, "bucket", "", 32)
  return { counts, objects: server.objects, bucket, place: (): Place => ({ store: makeStore(bucket()) }) }
}

const simulated = <A>(
  seed: number,
  work: (bucket: ReturnType<typeof countingBucket>) => Effect.Effect<A, unknown, Scope.Scope>
) => {
  const world = new World(seed)
  return world.enter(() => {
    const travel = callback<void>((resume) => void world.after(10 + world.random.below(10), () => resume(Effect.void)))
    const fiber = world.fork(Effect.scoped(work(countingBucket(travel))))
    while (!poll(fiber) && world.step());
    return atOnce(poll(fiber)!)
  })
}

it.each([1, 2])(
  "sixteen writers take at most 10 requests a commit, and each gets a quarter of its share (seed %i)",
  (seed) =>
    simulated(seed, ({ counts, place }) =>
      Effect.gen(function* () {
        yield* save(yield* create(place()), { first: "" })
        const writers = yield* Effect.forEach(Array(16).keys(), () => create(place()))
        const [made, total] = [writers.map(() => 0), 480]
        const sum = () => made.reduce((a, b) => a + b)
        const write = Effect.fnUntraced(function* (writer: (typeof writers)[number], at: number) {
          while (sum() < total) {
            yield* save(writer, { [`own/${at}`]: `${made[at]}` })
            made[at]!++
          }
        })
        counts.requests = 0
        yield* Effect.forEach(writers, write, { concurrency: "unbounded" })
        expect(counts.requests / sum()).toBeLessThanOrEqual(10)
        expect(Math.min(...made)).toBeGreaterThanOrEqual(total / 16 / 4)
      })
    )
)

it("a large commit lands beside a writer that never pauses, and uploads its data once", () =>
  simulated(1, ({ counts, place }) =>
    Effect.gen(function* () {
      const [steady, large] = [yield* create(place()), yield* create(place())]
      const files = Object.fromEntries(Array.from({ length: 3000 }, (_, at) => [`large/${at}`, seeded(at).bytes(4000)]))
      let [small, hasLanded] = [0, false]
      const keepWriting = Effect.whileLoop({
        while: () => !hasLanded && small < 200,
        body: () => save(steady, { small: `${small++}` }),
        step: () => {}
      })
      yield* Effect.all([keepWriting, Effect.map(save(large, files), () => (hasLanded = true))], { concurrency: 2 })
      expect(small).toBeGreaterThan(3)
      expect(small).toBeLessThan(200)
      expect(counts.sent).toBeLessThan(1.25 * 3000 * 4000)
      yield* expectSound(large)
    })
  ))

it(
  "10,000 commits take at most 3 times their bytes on disk, and after gc 1.5 times in 100 objects",
  { timeout: 600_000 },
  () =>
    run(
      Effect.gen(function* () {
        const [{ counts, objects, bucket, place }, random, folder] = [countingBucket(), seeded(1), tempFolder()]
        const repository = yield* create(place())
        for (let rev = 0; rev < 10_000; rev++) {
          const page = random.below(random.chance(0.5) ? 20 : 2000)
          yield* save(repository, { [`pages/${page}`]: `${`A line of page ${page}.\n`.repeat(30)}Version ${rev}\n` })
        }
        const sizeOf = (files: Map<string, Uint8Array>) =>
          [...files.values()].reduce((sum, { length }) => sum + length, 0)
        yield* copy(place(), folder)
        const onDisk = sizeOf(new Map([...filesIn(folder)].filter(([name]) => !name.includes("inventory"))))
        const expectCheapRead = Effect.gen(function* () {
          counts.requests = 0
          expect(textOf(yield* (yield* create(place())).readFile("tip", "pages/7"))).toContain("page 7")
          expect(counts.requests).toBeLessThanOrEqual(8)
        })

        expect(sizeOf(objects()) / onDisk).toBeLessThanOrEqual(3)
        yield* expectCheapRead
        yield* Effect.andThen(repository.gc({ grace: 0 }), collect(bucket(), { bucket: "bucket", grace: 0 }))
        expect(sizeOf(objects()) / onDisk).toBeLessThanOrEqual(1.5)
        expect(objects().size).toBeLessThanOrEqual(100)
        yield* expectCheapRead
        yield* expectSound(repository)
      })
    )
)
