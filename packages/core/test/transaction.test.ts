import { makeLatch, resultOf } from "#effect"
import * as Result from "#effect/Result"
import { forkChild, timeoutTag, withTestClock } from "#effect/testing"
import { ByteStore, OutcomeUnknown, Revlog, StoreFailure } from "@revlog/core"
import { type Fault, withFaults } from "@revlog/core/testing"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { describe, expect, it } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { seeded } from "../../../test/support/random.js"
import { textOf, utf8 } from "../../../test/support/text.js"
import { addAll, create, getFile, inMemory, onDisk, textsOf } from "./support/stores.js"
import { digest, drafts } from "./support/texts.js"

const createFaulty = (fault: Fault) =>
  Effect.flatMap(ByteStore, (store) => Effect.provideService(create("a.i"), ByteStore, withFaults(store, fault)))

const storedWords = Effect.flatMap(create("a.i"), (log) => Effect.map(textsOf(log), (texts) => texts.map(textOf)))

describe("a transaction", () => {
  it(
    "sees its own revisions, which nobody else does until it commits",
    inMemory(function* () {
      const log = yield* create("a.i")
      const result = yield* log.transaction(
        Effect.fn(function* (tx) {
          const { node } = yield* tx.add(utf8("one"))
          expect([yield* tx.length, textOf(yield* tx.read(node))]).toEqual([1, "one"])
          expect([yield* log.length, (yield* Effect.flip(log.read(node)))._tag]).toEqual([0, "RevisionNotFound"])
          return "result"
        })
      )
      expect([result, yield* storedWords]).toEqual(["result", ["one"]])
    })
  )

  it.each([
    ["fails", Effect.fail("no")],
    ["dies", Effect.die("bug")],
    ["is interrupted", Effect.interrupt]
  ])("leaves nothing when it %s", (_, ending) =>
    inMemory(function* () {
      const [log, texts] = [yield* create("a.i"), drafts(seeded(1), 3)]
      yield* log.add(texts[0]!)
      const before = yield* getFile("a.i")
      yield* Fiber.await(yield* forkChild(log.transaction((tx) => Effect.andThen(tx.add(texts[1]!), ending))))

      expect([yield* log.length, yield* getFile("a.i")]).toEqual([1, before])
      expect(yield* log.add(texts[2]!)).toMatchObject({ rev: 1, p1: 0 })
      expect(yield* log.add(texts[1]!, { p1: 0 })).toMatchObject({ rev: 2 })
      expect(yield* textsOf(yield* Revlog.open("a.i"))).toEqual([texts[0], texts[2], texts[1]])
    })()
  )

  it(
    "conflicts with a rival, and leaves the handle ready for a retry",
    inMemory(function* () {
      const [log, rival] = [yield* create("a.i"), yield* create("a.i")]
      yield* rival.add(utf8("theirs"))
      const ours = log.transaction((tx) => tx.add(utf8("ours")))
      expect(yield* Effect.flip(ours)).toMatchObject({ _tag: "Conflict", key: "a.i" })
      expect(yield* ours).toMatchObject({ rev: 1, p1: 0 })
    })
  )

  it(
    "refuses writes round it and after it, where they would hang or be lost",
    inMemory(function* () {
      const log = yield* create("a.i")
      for (const nested of [log.add(utf8("x")), log.refresh(), log.transaction(() => Effect.void)]) {
        expect(yield* Effect.flip(log.transaction(() => nested))).toMatchObject({ _tag: "InvalidArgument" })
      }
      const ended = yield* log.transaction(Effect.succeed)
      expect((yield* Effect.flip(ended.add(utf8("x")))).message).toMatch(/the transaction has ended/)
      expect(yield* storedWords).toEqual([])
    })
  )

  it(
    "can be interrupted by a timer while it only computes",
    inMemory(function* () {
      const log = yield* create("a.i")
      const endless = log.transaction((tx) => Effect.forever(tx.add(utf8("again"))))
      expect((yield* Effect.flip(Effect.timeout(endless, "20 millis")))._tag).toBe(timeoutTag)
      expect(yield* log.length).toBe(0)
    })
  )
})

describe("add", () => {
  it(
    "follows the new tip by default, and keeps a given parent",
    inMemory(function* () {
      const [log, rival] = [yield* create("a.i"), yield* create("a.i")]
      const first = yield* rival.add(utf8("first"))
      expect(yield* log.add(utf8("on a node not seen yet"), { p1: first.node })).toMatchObject({ rev: 1, p1: 0 })
      expect(yield* rival.add(utf8("follows"))).toMatchObject({ rev: 2, p1: 1 })
      expect(yield* log.add(utf8("pinned"), { p1: 1 })).toMatchObject({ rev: 3, p1: 1 })
    })
  )

  it(
    "never takes a stripped revision's successor for it, as a parent or as already added",
    inMemory(function* () {
      const log = yield* create("a.i")
      yield* addAll(log, [utf8("kept"), utf8("stripped")])
      const [child, repeater] = [yield* create("a.i"), yield* create("a.i")]
      yield* log.strip(1)
      yield* log.add(utf8("successor"))

      expect((yield* Effect.flip(child.add(utf8("child"), { p1: 1 })))._tag).toBe("RevisionNotFound")
      expect(yield* repeater.add(utf8("stripped"), { p1: 0 })).toMatchObject({ rev: 2 })
      expect(yield* storedWords).toEqual(["kept", "successor", "stripped"])
    })
  )

  it(
    "shares commits between fibers, and one bad add fails alone",
    inMemory(function* () {
      let commits = 0
      const log = yield* createFaulty({ afterCommit: () => Effect.sync(() => void commits++) })
      const words = Array.from({ length: 100 }, (_, i) => `word ${i}`)
      const add = (word: string) => resultOf(log.add(utf8(word), word === "word 7" ? { sidedata: utf8("x") } : {}))
      const results = yield* Effect.forEach(words, add, { concurrency: "unbounded" })

      const stored = yield* storedWords
      expect(
        results.map((result) =>
          Result.isSuccess(result) ? stored[Result.successOf(result).rev] : Result.failureOf(result)._tag
        )
      ).toEqual(words.with(7, "CannotStore"))
      expect(commits).toBeLessThanOrEqual(2)
    })
  )

  it(
    "drops an interrupted add, and goes on with those beside it",
    inMemory(function* () {
      const log = yield* create("a.i")
      const gate = yield* makeLatch()
      yield* forkChild(log.transaction(() => gate.await))
      const [first, second] = [yield* forkChild(log.add(utf8("dropped"))), yield* forkChild(log.add(utf8("kept")))]
      yield* Effect.sleep(1)
      yield* Fiber.interrupt(first)
      yield* gate.open
      expect([(yield* Fiber.join(second)).rev, yield* storedWords]).toEqual([0, ["kept"]])
    })
  )

  it(
    "retries among many handles, even under a stopped clock",
    inMemory(function* () {
      const writer = Effect.flatMap(create("a.i"), (log) => Effect.replicateEffect(log.add(utf8("same")), 10))
      yield* withTestClock(Effect.replicateEffect(writer, 8, { concurrency: 8 }))
      expect(yield* storedWords).toHaveLength(80)
    })
  )

  it(
    "reports a failed commit, and the next write works",
    inMemory(function* () {
      const failures = [new StoreFailure({ key: "a.i", reason: "NoSpace", detail: "The disk is full." })]
      const log = yield* createFaulty({
        before: ({ operation }) => (operation === "commit" && failures.pop()) || Effect.void
      })
      expect(yield* Effect.flip(log.add(utf8("lost")))).toMatchObject({ reason: "NoSpace" })
      yield* log.add(utf8("kept"))
      expect(yield* storedWords).toEqual(["kept"])
    })
  )

  it(
    "does not retry when the outcome is unknown",
    inMemory(function* () {
      const failures = [new OutcomeUnknown({ key: "a.i", detail: "no reply" })]
      const log = yield* createFaulty({ afterCommit: () => failures.pop() ?? Effect.void })
      expect((yield* Effect.flip(log.add(utf8("landed"))))._tag).toBe("OutcomeUnknown")
      yield* log.add(utf8("next"))
      expect(yield* storedWords).toEqual(["landed", "next"])
    })
  )
})

describe.each(["v1", "exp-v2"] as const)("a reader of %s on disk", (format) => {
  const ellipsis = (digit: string) => ({ p1: -1, ellipsis: digit.repeat(40) as never })

  it("gets what is still there, and a typed error for what was stripped and replaced", () =>
    onDisk(
      tempFolder(),
      Effect.gen(function* () {
        const random = seeded(1)
        const [kept, old, replacement] = [random.bytes(9000), random.bytes(9000), random.bytes(9000)]
        const writer = yield* create("a.i", { format, inline: false })
        yield* writer.add(kept)
        // No hash would tell these two apart.
        yield* writer.add(old, ellipsis("1"))
        const [reader, other] = [yield* Revlog.open("a.i"), yield* Revlog.open("a.i")]
        yield* writer.strip(1)
        yield* writer.add(replacement, ellipsis("2"))

        expect(yield* Effect.flip(reader.read(1))).toMatchObject({ _tag: "StaleSnapshot", key: "a.i" })
        expect(digest(yield* reader.read(0))).toBe(digest(kept))
        expect(yield* Effect.flip(textsOf(other))).toMatchObject({ _tag: "StaleSnapshot" })
        yield* reader.refresh()
        expect(digest(yield* reader.read(1))).toBe(digest(replacement))
      })
    ))

  it("whose transaction reads what was stripped is left refreshed, so that a retry ends", () =>
    onDisk(
      tempFolder(),
      Effect.gen(function* () {
        const writer = yield* create("a.i", { format, inline: false })
        yield* addAll(writer, [utf8("kept"), seeded(1).bytes(9000)])
        const log = yield* Revlog.open("a.i", { cacheSize: 0 })
        yield* log.add(utf8("last"), { p1: -1 })
        yield* Effect.andThen(writer.refresh(), writer.strip(1))
        const readSecond = log.transaction((tx) => tx.read(1))
        expect((yield* Effect.flip(readSecond))._tag).toBe("StaleSnapshot")
        expect(yield* log.length).toBe(1)
      })
    ))

  it("is not disturbed by appends, nor by the split", () =>
    onDisk(
      tempFolder(),
      Effect.gen(function* () {
        const [writer, texts] = [yield* create("a.i", { format }), drafts(seeded(2), 3)]
        yield* addAll(writer, texts)
        const reader = yield* Revlog.open("a.i")
        yield* writer.add(seeded(3).bytes(200_000))
        expect(yield* textsOf(reader)).toEqual(texts)
      })
    ))
})
