// One interleaving of each kind, written out. The simulator tries them all at random.
import { makeLatch, yieldNow } from "#effect"
import { defectsOf, failuresOf, forkChild } from "#effect/testing"
import type { Revlog } from "@revlog/core"
import { ByteStore, OutcomeUnknown, StoreFailure } from "@revlog/core"
import { type StoreCall, withFaults } from "@revlog/core/testing"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { describe, expect, it } from "vitest"
import { seeded } from "../../../test/support/random.js"
import { textOf, utf8 } from "../../../test/support/text.js"
import { addAll, create, inMemory, textsOf } from "./support/stores.js"

const words = (...texts: Array<string>) => texts.map(utf8)
const stored = (key: string) => Effect.map(Effect.flatMap(create(key), textsOf), (texts) => texts.map(textOf))
const problemsOf = (key: string) =>
  Effect.map(
    Effect.flatMap(create(key), (log) => log.verify()),
    ({ problems }) => problems
  )
/** Lets every other fiber get as far as it can. */
const settle = Effect.replicateEffect(Effect.sleep(1), 6)

/** A handle with effects that each run once: before the next call of a kind, or after the next commit. */
const hooked = Effect.fn(function* (key: string, options?: Revlog.OpenOptions) {
  const hooks: Partial<Record<StoreCall["operation"] | "landed", Effect.Effect<unknown, unknown, unknown>>> = {}
  const context = yield* Effect.context<never>()
  const fire = (name: keyof typeof hooks) => {
    const hook = hooks[name] ?? Effect.void
    hooks[name] = Effect.void
    return Effect.provide(hook, context) as Effect.Effect<void>
  }
  const store = withFaults(yield* ByteStore, {
    before: ({ operation }) => fire(operation),
    afterCommit: () => fire("landed")
  })
  return { hooks, log: yield* Effect.provideService(create(key, options), ByteStore, store) }
})

describe.each([false, true])("a copy with rewrite: %s", (rewrite) => {
  it(
    "takes its source when its turn comes, though that has split meanwhile",
    inMemory(function* () {
      const [source, target, gate] = [yield* create("a.i"), yield* create("b.i"), yield* makeLatch()]
      yield* source.add(utf8("small"))
      yield* forkChild(target.transaction(() => gate.await))
      const copying = yield* forkChild(source.copy(target, { rewrite }))
      yield* settle
      yield* source.add(seeded(1).bytes(200_000))
      yield* gate.open
      expect([(yield* Fiber.join(copying)).added, yield* problemsOf("b.i")]).toEqual([2, []])
    })
  )

  it(
    "goes by the stores, and not by what its handles last saw",
    inMemory(function* () {
      const [source, target] = [yield* create("a.i"), yield* create("b.i")]
      yield* addAll(source, words("a", "b"))
      yield* source.copy(target, { rewrite })
      yield* (yield* create("b.i")).strip(1)
      expect(yield* source.copy(target, { rewrite })).toMatchObject({ added: 1, removed: 0 })

      yield* target.add(utf8("stray"))
      yield* (yield* create("b.i")).strip(2)
      yield* (yield* create("a.i")).add(utf8("c"))
      yield* source.copy(target, { rewrite })
      expect([yield* stored("b.i"), yield* source.length]).toEqual([["a", "b", "c"], 2])
    })
  )

  it(
    "goes by the source's handle if it is told not to refresh",
    inMemory(function* () {
      const source = yield* create("a.i")
      yield* source.add(utf8("seen"))
      yield* (yield* create("a.i")).add(utf8("later"))
      yield* source.copy(yield* create("b.i"), { rewrite, refresh: false })
      expect(yield* stored("b.i")).toEqual(["seen"])
    })
  )

  it(
    "does not force out what its caller cannot have seen",
    inMemory(function* () {
      const [source, target] = [yield* create("a.i"), yield* create("b.i")]
      yield* source.add(utf8("ours"))
      yield* (yield* create("b.i")).add(utf8("theirs"))
      expect((yield* Effect.flip(source.copy(target, { rewrite, force: true })))._tag).toBe("Conflict")
      expect(yield* stored("b.i")).toEqual(["theirs"])
      expect(yield* source.copy(target, { rewrite, force: true })).toMatchObject({ added: 1, removed: 1 })
    })
  )

  it(
    "brings back no text that the target has censored, though their links differ",
    inMemory(function* () {
      const [source, target] = [yield* create("a.i"), yield* create("b.i")]
      yield* source.add(utf8("secret"), { link: 1 })
      yield* target.add(utf8("secret"), { link: 2 })
      yield* target.censor(0)
      expect(yield* Effect.flip(source.copy(target, { rewrite }))).toMatchObject({ _tag: "Diverged", rev: 0 })
    })
  )

  it(
    "that fails leaves the target and its handle as they were",
    inMemory(function* () {
      const [source, { hooks, log: target }] = [yield* create("a.i", { format: "exp-v2" }), yield* hooked("b.i")]
      yield* source.add(utf8("ours"))
      yield* target.add(utf8("theirs"))
      hooks.commit = Effect.fail(new StoreFailure({ key: "b.i", reason: "NoSpace", detail: "Full." }))
      yield* Effect.flip(source.copy(target, { rewrite, force: true }))
      yield* target.add(utf8("more"))
      expect([yield* stored("b.i"), yield* problemsOf("b.i")]).toEqual([["theirs", "more"], []])

      yield* target.strip(0)
      hooks.commit = Effect.fail(new StoreFailure({ key: "b.i", reason: "NoSpace", detail: "Full." }))
      yield* Effect.flip(source.copy(target, { rewrite }))
      expect((yield* target.info()).format).toBe("v1")
    })
  )
})

describe("an add that shares a commit", () => {
  it(
    "has landed, or never will, by the time that its interruption returns",
    inMemory(function* () {
      const [{ hooks, log }, gate] = [yield* hooked("a.i"), yield* makeLatch()]
      const reached = yield* makeLatch()
      hooks.commit = Effect.andThen(reached.open, gate.await)
      const [other, payment] = yield* Effect.forEach(words("other", "pay"), (text) => forkChild(log.add(text)))
      yield* reached.await
      const seen = yield* forkChild(Effect.andThen(Fiber.interrupt(payment!), stored("a.i")))
      yield* settle
      yield* gate.open
      yield* Fiber.join(other!)
      expect(yield* Fiber.join(seen)).toEqual(["other", "pay"])
    })
  )

  it(
    "fails alone if its bytes have been transferred, or its options throw",
    inMemory(function* () {
      const [log, gone] = [yield* create("a.i"), new Uint8Array(9)]
      structuredClone(gone.buffer, { transfer: [gone.buffer] })
      const hostile = { toString: () => JSON.parse("{") } as never
      const adds = [log.add(utf8("a")), log.add(gone), log.add(utf8("x"), { ellipsis: hostile }), log.add(utf8("b"))]
      const exits = yield* Effect.forEach(adds, Effect.exit, { concurrency: "unbounded" })
      expect(
        exits.map((exit) => exit._tag === "Success" || [failuresOf(exit.cause), defectsOf(exit.cause)])
      ).toMatchObject([true, [[{ _tag: "InvalidArgument" }], []], [[], [{ name: "SyntaxError" }]], true])
      expect(yield* stored("a.i")).toEqual(["a", "b"])
    })
  )
})

describe("a handle", () => {
  it.each([
    ["its reply was lost", Effect.fail(new OutcomeUnknown({ key: "a.i", detail: "no reply" }))],
    ["it was interrupted", Effect.interrupt]
  ])("shows a commit that landed although %s", (_, ending) =>
    inMemory(function* () {
      const { hooks, log } = yield* hooked("a.i")
      yield* addAll(log, words("a", "b"))
      hooks.landed = ending
      yield* Fiber.await(yield* forkChild(log.strip(1)))
      expect(yield* log.length).toBe(1)
    })()
  )

  it(
    "shows its own strip without asking the store again",
    inMemory(function* () {
      const { hooks, log } = yield* hooked("a.i")
      yield* addAll(log, words("a", "b"))
      hooks.open = Effect.die("asked")
      yield* log.strip(1)
      expect((yield* textsOf(log)).map(textOf)).toEqual(["a"])
    })
  )

  it(
    "acknowledges no transaction whose revisions were all known, and have been stripped",
    inMemory(function* () {
      const log = yield* create("a.i")
      yield* log.add(utf8("a"))
      const again = log.transaction((tx) => tx.add(utf8("a"), { p1: -1 }))
      yield* (yield* create("a.i")).add(utf8("b"))
      expect((yield* again).rev).toBe(0)
      yield* (yield* create("a.i")).strip(0)
      expect((yield* Effect.flip(again))._tag).toBe("Conflict")
    })
  )

  it(
    "ends an older stream before a text that it has censored since",
    inMemory(function* () {
      const [log, large] = [yield* create("a.i"), new Uint8Array(3_000_000)]
      yield* addAll(log, [large, utf8("secret")])
      const seen: Array<number> = []
      const consume = ({ entry }: Revlog.Revision) => Effect.map(log.censor(1), () => seen.push(entry.rev))
      expect((yield* Effect.flip(Stream.runForEach(log.stream(), consume)))._tag).toBe("StaleSnapshot")
      expect(seen).toEqual([0])
    })
  )

  it(
    "gives turns in order, so that a fiber that never pauses keeps no other waiting",
    inMemory(function* () {
      const log = yield* create("a.i")
      yield* forkChild(
        Effect.replicateEffect(
          log.transaction((tx) => Effect.andThen(yieldNow, tx.add(utf8("x")))),
          51
        )
      )
      yield* yieldNow
      expect((yield* log.transaction((tx) => tx.add(utf8("mine")))).rev).toBeLessThan(3)
    })
  )

  it.each([2, 3])("refuses one of %i transactions that wait for each other in a ring", (count) =>
    inMemory(function* () {
      const logs = yield* Effect.forEach([..."abc"].slice(0, count), (name) => create(name))
      const nest = (log: Revlog.Revlog, i: number) =>
        Effect.match(
          log.transaction(() => Effect.andThen(settle, logs[(i + 1) % count]!.add(utf8("x")))),
          { onSuccess: () => "done", onFailure: ({ _tag }) => _tag }
        )
      const ends = yield* Effect.forEach(logs, nest, { concurrency: count })
      expect(ends.filter((end) => end !== "done")).toEqual(["InvalidArgument"])
    })()
  )
})
