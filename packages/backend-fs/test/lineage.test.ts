import { runCollect } from "#effect"
import { expect, it } from "@effect/vitest"
import { ByteStore, Revlog } from "@revlog/core"
import { withFaults } from "@revlog/core/testing"
import * as Effect from "effect/Effect"
import { readdirSync, readFileSync, symlinkSync, utimesSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { storeOf, tempFolder } from "../../../test/support/folders.js"
import { hg } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import { realStore } from "./support/stores.js"

const openIn = (root: string, key: string) =>
  Effect.provide(Revlog.open(key, { create: true }), realStore(root, { sync: false }))
const nodesOf = (log: Revlog.Revlog) => Effect.map(runCollect(log.entries()), (all) => [...all].map(({ node }) => node))

/** A revlog whose index is large enough for a note, and a handle that counts the bytes of each refresh. */
const large = Effect.fn(function* () {
  const root = tempFolder()
  const writer = yield* openIn(root, "a.i")
  yield* writer.transaction((tx) => Effect.forEach(Array(5000).keys(), (i) => tx.add(seeded(i).bytes(40), { p1: -1 })))
  let bytes = 0
  const store = withFaults(yield* Effect.provide(ByteStore, realStore(root)), {
    before: (call) =>
      Effect.sync(() => void (call.operation === "read" && (bytes += call.range.end - call.range.start)))
  })
  const reader = yield* Effect.provideService(Revlog.open("a.i"), ByteStore, store)
  const refresh = Effect.suspend(() => ((bytes = 0), Effect.map(reader.refresh(), () => bytes)))
  return { root, writer, reader, refresh }
})

it.live("after appends by our own writers, a large index is not read again", () =>
  Effect.gen(function* () {
    const { root, writer, refresh } = yield* large()
    yield* writer.add(utf8("one"))
    expect(yield* refresh).toBe(2 * 64)
    yield* (yield* openIn(root, "a.i")).add(utf8("two"))
    yield* writer.add(utf8("three"))
    expect([yield* refresh, yield* refresh]).toEqual([3 * 64, 64])

    yield* writer.strip(10)
    expect(readdirSync(root).sort()).toEqual(["a.d", "a.i"])
  })
)

it.live("a change in place is seen in a large index, also when our writers have appended before and after", () =>
  Effect.gen(function* () {
    const { root, writer, reader, refresh } = yield* large()
    yield* writer.add(utf8("before"))
    yield* refresh
    const [path, index] = [join(root, "a.i"), readFileSync(join(root, "a.i"))]
    index.writeInt32BE(7, 64 * 100 + 20)
    writeFileSync(path, index)
    utimesSync(path, new Date(), new Date(Date.now() + 1000))
    yield* writer.add(utf8("after"))
    yield* refresh
    expect([(yield* reader.entry(100)).link, (yield* writer.entry(100)).link]).toEqual([7, 7])
  })
)

it.live("a note that is junk, or a link, is neither believed nor written through", () =>
  Effect.gen(function* () {
    const { root, writer, reader, refresh } = yield* large()
    const victim = join(tempFolder(), "victim")
    writeFileSync(victim, "x".repeat(192))
    symlinkSync(victim, join(root, "a.i~old"))
    yield* refresh
    yield* writer.add(utf8("one"))
    yield* refresh
    expect([yield* reader.length, readFileSync(victim, "utf8")]).toEqual([5001, "x".repeat(192)])
  })
)

describeNeeding(["hg"], "after hg strip, which cuts in place,", () => {
  const run = (repository: string, ...args: Array<string>) =>
    Effect.promise(() => hg(repository, "--config", "extensions.strip=", ...args))
  const commit = (repository: string, text: Uint8Array) =>
    Effect.suspend(() => (writeFileSync(join(repository, "f"), text), run(repository, "commit", "-Am", "change")))
  const textOf = (seed: number, size: number) => seeded(seed).bytes(size)

  for (const size of [20, 140_000]) {
    it.live(`old handles on texts of ${size} bytes notice, though the last entry is the same again`, () =>
      Effect.gen(function* () {
        const repository = tempFolder()
        const branches = (left: number) =>
          Effect.all([
            commit(repository, textOf(left, size)),
            run(repository, "update", "0"),
            commit(repository, textOf(9, size))
          ])
        yield* Effect.all([run(repository, "init"), commit(repository, textOf(0, size)), branches(1)])
        const open = openIn(storeOf(repository), "data/f.i")
        const [refresher, reader, copier, adder] = yield* Effect.replicateEffect(open, 4)
        const before = yield* nodesOf(refresher!)
        yield* Effect.all([run(repository, "strip", "--no-backup", "-r", "1:2"), branches(2)])
        const now = yield* nodesOf(yield* open)
        expect([now[1] === before[1], now[2] === before[2]]).toEqual([false, true])

        yield* refresher!.refresh()
        expect(yield* nodesOf(refresher!)).toEqual(now)
        const read = yield* Effect.match(reader!.read(1), {
          onSuccess: ({ length }) => length,
          onFailure: ({ _tag }) => _tag
        })
        expect(read).toBe(size === 20 ? 20 : "StaleSnapshot")
        const backup = yield* openIn(tempFolder(), "f.i")
        yield* copier!.copy(backup)
        expect([yield* nodesOf(backup), (yield* backup.verify()).problems]).toEqual([now, []])
        expect(yield* adder!.add(textOf(1, size), { p1: 0 })).toMatchObject({ rev: 3, node: before[1] })
        expect(yield* run(repository, "debugindex", "f")).toContain(before[1]!.slice(0, 12))
      })
    )
  }
})
