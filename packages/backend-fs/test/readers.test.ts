import { makeLatch, yieldNow } from "#effect"
import { forkChild, openNow } from "#effect/testing"
import { assert, it } from "@effect/vitest"
import { ByteStore, Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { longTests } from "../../../test/support/long.js"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import { atEveryStep } from "./support/atEveryStep.js"
import { type Call, simulatedStore } from "./support/simulated.js"
import { commit, contents, open, textIn } from "./support/stores.js"
import { Volume } from "./support/Volume.js"

const both = (edit: (file: string, bytes: Uint8Array) => Edit, text: string) => [
  edit("a.d", utf8(text.toUpperCase())),
  edit("a.i", utf8(text))
]

/** A clock as coarse as the kernel's. */
const coarseVolume = () => Object.assign(new Volume(), { clock: () => Math.floor(Date.now() / 4) * 4 })

for (const seed of [1, 2, 3, 4, 5, 6]) {
  longTests(() => {
    it.live(`readers see only whole commits, however their calls fall among a writer's (seed ${seed})`, () =>
      Effect.gen(function* () {
        const random = seeded(seed)
        const volume = Object.assign(coarseVolume(), { keepsBirthTimes: seed <= 4 })
        const dawdle = () =>
          Effect.replicateEffect(yieldNow, random.chance(0.08) ? random.below(80) : 1, { discard: true })
        const committed = new Set<string | null>([null])
        const seen = new Set<string | null>()
        let failsOnce = false
        let isDone = false
        const writerMoved = yield* makeLatch()

        const write = Effect.gen(function* () {
          let text = ""
          for (let round = 0; round < 60; round++) {
            const word = `word${round};`
            const kept = random.below(text.length + 1)
            const [next, edits] = random.pick<[string, Array<Edit>]>([
              [text + word, both(Edit.append, word)],
              [text + word, both(Edit.append, word)],
              [word, both(Edit.replace, word)],
              [text.slice(0, kept), [Edit.truncate("a.i", kept), Edit.truncate("a.d", kept)]]
            ])
            failsOnce = random.chance(0.2)
            if (yield* Effect.isSuccess(commit("a.i", ...edits))) committed.add((text = next))
          }
          isDone = true
          yield* writerMoved.open
        })
        const writerHook = ({ name, path }: Call) => {
          openNow(writerMoved)
          if (!failsOnce || !path.endsWith("a.i") || (name !== "write" && name !== "rename")) return dawdle()
          // A write fails after its first half.
          if (name === "write" && random.chance(0.5)) return dawdle()
          failsOnce = false
          return "ENOSPC"
        }

        const look = Effect.gen(function* () {
          if (random.chance(0.3)) yield* Stream.runDrain((yield* ByteStore).list(""))
          const snapshot = yield* open("a.i")
          const index = yield* textIn(snapshot, "a.i")
          seen.add(index)
          for (let i = 0; i < 2; i++) assert.strictEqual(yield* textIn(snapshot, "a.d"), index && index.toUpperCase())
        }).pipe(Effect.catchTag("StaleSnapshot", () => Effect.void))
        const read = Effect.gen(function* () {
          while (!isDone) {
            yield* writerMoved.close
            yield* look
            // Spinning would starve the timer of a writer that waits for the clock.
            yield* writerMoved.await
          }
        }).pipe(Effect.provide(simulatedStore(volume, dawdle)))

        yield* Effect.all([Effect.provide(write, simulatedStore(volume, writerHook)), read, read], { concurrency: 3 })
        assert.includeMembers([...committed], [...seen])
        assert.isAbove(seen.size, 10)
      })
    )
  })
}

/** A writer's first move, which gives its second. That one is made between two of a reader's calls. */
const ambushes: Record<string, Effect.Effect<Effect.Effect<unknown, unknown, ByteStore>, never, ByteStore>> = {
  "an append is undone": Effect.gen(function* () {
    const written = yield* makeLatch()
    const stuck = Stream.concat(
      Stream.make(utf8("MORE")),
      Stream.fromEffect(Effect.andThen(written.open, Effect.never))
    )
    const writer = yield* forkChild(commit("a.i", Edit.append("a.d", stuck), Edit.append("a.i", utf8("more"))))
    return yield* Effect.as(written.await, Fiber.interrupt(writer))
  }),
  "the files are cut and grow back": Effect.succeed(
    Effect.zip(
      commit("a.i", Edit.truncate("a.i", 0), Edit.truncate("a.d", 0)),
      commit("a.i", ...both(Edit.append, "new"))
    )
  )
}

for (const [what, firstMove] of Object.entries(ambushes)) {
  it.live(`a reader never mixes two moments when ${what} between any two of its calls`, () =>
    atEveryStep((hasReached) => {
      const volume = new Volume()
      return Effect.gen(function* () {
        yield* commit("a.i", ...both(Edit.append, "old"))
        const secondMove = Effect.provideService(yield* firstMove, ByteStore, yield* ByteStore)
        const once = yield* Effect.cached(Effect.asVoid(Effect.orDie(secondMove)))
        const reader = simulatedStore(volume, () => (hasReached() ? once : undefined))
        const seen = yield* Effect.provide(contents("a.i", "a.d"), reader).pipe(
          Effect.catchTag("StaleSnapshot", () => Effect.succeed(["stale"]))
        )
        assert.oneOf(seen.join(), ["old,OLD", "new,NEW", "stale"])
      }).pipe(Effect.provide(simulatedStore(volume)))
    })
  )
}

it.live("a reader does not wait for a writer in the middle of a long stream", () =>
  Effect.gen(function* () {
    yield* commit("a.i", ...both(Edit.append, "old"))
    const started = yield* makeLatch()
    const endless = Stream.forever(Stream.fromEffect(Effect.as(Effect.zip(started.open, yieldNow), utf8("more"))))
    yield* forkChild(commit("a.i", Edit.append("a.d", endless), Edit.append("a.i", utf8("new"))))
    yield* started.await
    assert.deepStrictEqual(yield* contents("a.i", "a.d"), ["old", "OLD"])
  }).pipe(Effect.provide(simulatedStore(new Volume(), () => yieldNow)))
)

it.live("generations never repeat, though inode numbers do and the clock is coarse", () =>
  Effect.gen(function* () {
    const generations = new Set<string>()
    for (let round = 0; round < 30; round++) {
      if (round % 3 === 0) yield* commit("a.i", Edit.remove("a.i"))
      generations.add((yield* commit("a.i", Edit.replace("a.i", utf8("same")))).generation)
    }
    assert.strictEqual(generations.size, 30)
  }).pipe(Effect.provide(simulatedStore(coarseVolume())))
)

it.live("a key that changes after it was listed is read as it is now", () =>
  Effect.gen(function* () {
    for (const edit of [Edit.append("a.i", utf8("er")), Edit.replace("a.i", utf8("new")), Edit.remove("a.i")]) {
      yield* commit("a.i", Edit.replace("a.i", utf8("old")))
      const snapshot = yield* open("a.i")
      yield* Stream.runDrain((yield* ByteStore).list(""))
      const next = yield* (yield* ByteStore).commit(snapshot, [edit])
      assert.deepStrictEqual(yield* contents("a.i"), [yield* textIn(next, "a.i")])
    }
  }).pipe(Effect.provide(simulatedStore(new Volume())))
)

it.live("a small key is read while it is looked at, and an append syncs four times", () => {
  const calls: Array<string> = []
  const record = ({ name, path }: Call) => void calls.push(`${name} ${path.split("/").at(-1)}`)
  return Effect.gen(function* () {
    yield* commit("a.i", ...both(Edit.append, "old"))
    calls.length = 0
    yield* commit("a.i", ...both(Edit.append, "new"))
    assert.deepStrictEqual(
      calls.filter((call, i) => /^(sync|write)/.test(call) && call !== calls[i - 1]),
      ["write a.i~journal", "sync a.i~journal", "sync store", "write a.d", "sync a.d", "write a.i", "sync a.i"]
    )
    calls.length = 0
    assert.deepStrictEqual(yield* contents("a.i"), ["oldnew"])
    assert.deepStrictEqual(calls, ["stat a.i", "open a.i", "read a.i", "stat a.i~journal", "stat a.i"])
  }).pipe(Effect.provide(simulatedStore(new Volume(), record)))
})
