// The store under those for SQL and IndexedDB, on a model of a database.
import { describe, expect, it } from "@effect/vitest"
import { ByteStore, type ByteStoreService, Edit, OutcomeUnknown, type Snapshot } from "@revlog/core"
import { type PageDatabase, pagedStore } from "@revlog/core/internal"
import { conformance } from "@revlog/core/testing"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { modelDatabase } from "../../../test/simulator/pageDatabase.js"
import { longTests } from "../../../test/support/long.js"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import { repositorySuite } from "../../mercurial/test/repositorySuite.js"

const fresh = (change: (database: PageDatabase) => Partial<PageDatabase> = () => ({})) => {
  const model = modelDatabase()
  return { ...model, store: pagedStore({ ...model.database, ...change(model.database) }) }
}

const commit = <E>(store: ByteStoreService, ...edits: Array<Edit<E>>) =>
  Effect.flatMap(store.open(edits.at(-1)!.file), (snapshot) => store.commit(snapshot, edits))

const whole = (snapshot: Snapshot, file = snapshot.key) =>
  Effect.flatMap(snapshot.size(file), (size) => snapshot.read(file, { start: 0, end: Option.getOrElse(size, () => 0) }))

for (const { name, check } of conformance) it.live(name, () => Effect.provideService(check, ByteStore, fresh().store))

longTests(() => describe("a repository in pages", () => repositorySuite(Effect.sync(() => ({ store: fresh().store })))))

it.live("random edits give the bytes of a plain model, keep no other page, and show no old snapshot new bytes", () =>
  Effect.gen(function* () {
    const [{ store, runs }, random] = [fresh(), seeded(1)]
    const noise = random.bytes(400_000)
    const size = () => random.pick([0, 1, 300, 16_383, 16_384, 16_385, 50_000, 131_072, 200_000])
    const some = () => noise.subarray(random.below(200_000)).subarray(0, size())
    const past: Array<[Snapshot, Buffer]> = []
    let model = Buffer.alloc(0)
    for (let round = 0; round < 300; round++) {
      const edits = Array.from({ length: 1 + random.below(3) }, (_, at) => {
        const [bytes, kind] = [some(), round + at === 0 ? 0 : random.below(6)]
        if (kind === 5)
          return Edit.truncate(
            "a",
            (model = model.subarray(0, random.pick([size(), random.below(model.length)]))).length
          )
        model = Buffer.concat(kind === 4 ? [bytes] : [model, bytes])
        return (kind === 4 ? Edit.replace : Edit.append)(
          "a",
          random.chance(0.5) ? bytes : Stream.make(bytes.subarray(0, 9), bytes.subarray(9))
        )
      })
      yield* commit(store, ...edits)
      const snapshot = yield* store.open("a")
      const [start, end] = [random.below(model.length + 1), random.below(model.length + 1)].sort((a, b) => a - b) as [
        number,
        number
      ]
      expect(model.equals(yield* whole(snapshot))).toBe(true)
      expect(model.subarray(start, end).equals(yield* snapshot.read("a", { start, end }))).toBe(true)
      expect([...runs.values()].flat().length).toBeLessThanOrEqual(model.length / 16_384)
      const [old, bytes] = (past.push([snapshot, model]), random.pick(past.slice(-4)))
      expect(bytes.equals(yield* Effect.catchTag(whole(old), "StaleSnapshot", () => Effect.succeed(bytes)))).toBe(true)
    }
  })
)

it.live(
  "an append writes what it adds and at most a page more, and a read takes one query after any number of them",
  () =>
    Effect.gen(function* () {
      let [most, reads] = [0, 0]
      const { store } = fresh(({ swap, read }) => ({
        swap: (swaps) => (
          (most = Math.max(most, swaps[0]!.row!.state.length + 16_384 * swaps[0]!.added.length)),
          swap(swaps)
        ),
        read: (...range) => (reads++, read(...range))
      }))
      for (let count = 0; count < 2000; count++) yield* commit(store, Edit.append("a", new Uint8Array(100)))
      expect((yield* whole(yield* store.open("a"))).length).toBe(200_000)
      expect([most < 18_000, reads]).toEqual([true, 1])
    })
)

it.live("commits that come together share a transaction, and one that conflicts fails alone", () =>
  Effect.gen(function* () {
    const sizes: Array<number> = []
    const { store } = fresh(({ swap }) => ({ swap: (swaps) => (sizes.push(swaps.length), swap(swaps)) }))
    const snapshots = yield* Effect.forEach([..."abcdefgh"], (key) => store.open(key))
    yield* commit(store, Edit.append("c", utf8("")))
    const landed = yield* Effect.forEach(
      snapshots,
      (it) => Effect.isSuccess(store.commit(it, [Edit.append(it.key, utf8(""))])),
      {
        concurrency: "unbounded"
      }
    )
    expect([sizes, landed.map(Number).join("")]).toEqual([[1, 8], "11011111"])
  })
)

it.live.each([
  ["had landed", true, 0, "success", 1],
  ["had not landed", false, 0, "success", 1],
  ["had landed, and others have followed it", true, 3, "success", 4],
  ["had not landed, and others came first", false, 3, "Conflict", 3],
  ["is too far back to be found", true, 20, "OutcomeUnknown", 21]
] as const)("a commit whose reply is lost is looked for: %j", ([, hasLanded, rivals, outcome, size]) =>
  Effect.gen(function* () {
    const append = Edit.append("a", utf8("x"))
    let isFirst = true
    const { store } = fresh((database) => ({
      swap: Effect.fnUntraced(function* (swaps) {
        if (!isFirst) return yield* database.swap(swaps)
        isFirst = false
        if (hasLanded) yield* database.swap(swaps)
        for (let count = 0; count < rivals; count++) yield* Effect.orDie(commit(pagedStore(database), append))
        return yield* new OutcomeUnknown({ key: "", detail: "lost" })
      })
    }))
    const tag = yield* Effect.match(commit(store, append), {
      onSuccess: () => "success",
      onFailure: ({ _tag }) => _tag
    })
    expect([tag, (yield* whole(yield* store.open("a"))).length]).toEqual([outcome, size])
  })
)

it.live("a long stream is uploaded ahead, leaves nothing if it fails, and cannot land once its upload is deleted", () =>
  Effect.gen(function* () {
    const { store, database, runs, uploads } = fresh()
    const long = <E>(then: Effect.Effect<unknown, E>) => {
      const end = Effect.andThen(
        Effect.sync(() => expect(uploads.size).toBe(1)),
        Effect.as(then, utf8("!"))
      )
      return commit(
        store,
        Edit.append("a", Stream.concat(Stream.make(new Uint8Array(2 ** 25)), Stream.fromEffect(end)))
      )
    }
    expect(yield* Effect.flip(long(Effect.fail("mine")))).toBe("mine")
    expect([runs.size, uploads.size]).toEqual([0, 0])
    expect(yield* Effect.flip(long(database.discard({ time: Infinity })))).toMatchObject({ _tag: "Conflict" })
    expect([(yield* whole(yield* long(Effect.void))).length, uploads.size]).toEqual([2 ** 25 + 1, 0])
  })
)

it.live("a missing page and a cut row are damage", () =>
  Effect.gen(function* () {
    const { store, rows, runs } = fresh()
    const snapshot = yield* commit(store, Edit.append("a", new Uint8Array(40_000)))
    ;[...runs.values()][0]!.pop()
    expect(yield* Effect.flip(whole(snapshot))).toMatchObject({ reason: "Damaged" })
    rows.set("a", { ...rows.get("a")!, state: rows.get("a")!.state.subarray(0, -1) })
    expect(yield* Effect.flip(store.open("a"))).toMatchObject({ reason: "Damaged" })
  })
)
