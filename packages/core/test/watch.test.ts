import { adjustTestClock } from "#effect/testing"
import { expect, it } from "@effect/vitest"
import { MemoryStore } from "@revlog/backend-memory"
import type { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { textOf, utf8 } from "../../../test/support/text.js"
import { addAll, create } from "./support/stores.js"

const watching = Effect.fn(function* (log: Revlog.Revlog, options?: Revlog.WatchOptions) {
  const seen: Array<string> = []
  yield* Effect.forkScoped(
    Stream.runForEach(log.watch(options), ({ rev, node }) =>
      Effect.map(log.read(node), (text) => seen.push(`${rev} ${textOf(text)}`))
    )
  )
  return (wait: number) => Effect.map(Effect.andThen(adjustTestClock(wait), adjustTestClock(0)), () => seen.splice(0))
})

it.effect("watch gives what others add at each interval, and what its own handle adds at once", () =>
  Effect.gen(function* () {
    const [log, other] = [yield* create("a.i"), yield* create("a.i")]
    yield* log.add(utf8("old"))
    yield* other.add(utf8("unseen"))
    const after = yield* watching(log, { every: "5 seconds" })
    expect(yield* after(0)).toEqual(["1 unseen"])

    yield* addAll(other, [utf8("b"), utf8("c")])
    expect([yield* after(4999), yield* after(1), yield* after(5000)]).toEqual([[], ["2 b", "3 c"], []])
    yield* log.add(utf8("own"))
    expect(yield* after(0)).toEqual(["4 own"])
  }).pipe(Effect.provide(MemoryStore.layer))
)

it.effect("watch waits for a revlog to be made, passes over a censoring, and goes back after a strip", () =>
  Effect.gen(function* () {
    const [after, other] = [yield* watching(yield* create("a.i")), yield* create("a.i")]
    expect(yield* after(1000)).toEqual([])
    yield* addAll(other, [utf8("a"), utf8("b"), utf8("c")])
    expect(yield* after(1000)).toHaveLength(3)
    yield* other.censor(0)
    yield* other.strip(1)
    yield* other.add(utf8("instead"))
    expect(yield* after(1000)).toEqual(["1 instead"])
  }).pipe(Effect.provide(MemoryStore.layer))
)

it.effect("watch refuses an interval that is none", () =>
  Effect.gen(function* () {
    const log = yield* create("a.i")
    for (const every of [0, -1, "soon" as never]) {
      expect((yield* Effect.flip(Stream.runDrain(log.watch({ every }))))._tag).toBe("InvalidArgument")
    }
  }).pipe(Effect.provide(MemoryStore.layer))
)
