// A rival commits before every call that waits for the event loop, which is the worst that a steady writer can do.
import { FileSystem } from "#effect/platform"
import { describe, expect, it } from "@effect/vitest"
import { FsStore } from "@revlog/backend-fs"
import { ByteStore, Edit, Revlog } from "@revlog/core"
import { withFaults } from "@revlog/core/testing"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { lstatSync, readdirSync } from "node:fs"
import { join } from "node:path"
import { tempFolder } from "../../../test/support/folders.js"
import { seeded } from "../../../test/support/random.js"
import { textOf, utf8 } from "../../../test/support/text.js"
import { nodePlatform, realStore } from "./support/stores.js"

const MAX_RIVAL_COMMITS = 400

const besideRival = Effect.fn(function* (options: Revlog.OpenOptions, size: number) {
  const root = tempFolder()
  const rival = yield* Effect.provide(
    Revlog.open("a.i", { create: true, ...options }),
    realStore(root, { sync: false })
  )
  yield* rival.add(seeded(1).bytes(size))
  let commits = 0
  const interfere = Effect.suspend(() => {
    if (lstatSync(join(root, "a.i~lock"), { throwIfNoEntry: false })) return Effect.void
    return ++commits > MAX_RIVAL_COMMITS
      ? Effect.die(new Error("it starves"))
      : Effect.orDie(rival.add(utf8(`${commits}`)))
  })
  const slowed = (fs: FileSystem): FileSystem => ({
    ...fs,
    stat: (path) => Effect.andThen(interfere, fs.stat(path)),
    open: (path, options) => Effect.andThen(interfere, fs.open(path, options)),
    symlink: (from, to) => Effect.andThen(interfere, fs.symlink(from, to))
  })
  const store = Layer.build(FsStore.layer({ root, sync: false })).pipe(
    Effect.updateService(FileSystem, slowed),
    Effect.provide(nodePlatform)
  )
  return yield* Effect.provide(Revlog.open("a.i"), yield* store)
})

describe.each([
  ["inline", {}, 100],
  ["split", {}, 200_000],
  ["docket", { format: "exp-v2" }, 100],
  ["large docket", { format: "exp-v2" }, 2_000_000]
] as const)("beside a steady writer of a %s revlog", (_, options, size) => {
  it.live("open, read, refresh, verify and add all finish", () =>
    Effect.gen(function* () {
      const log = yield* besideRival(options, size)
      expect(yield* log.read(0)).toHaveLength(size)
      yield* log.refresh()
      expect((yield* log.verify()).problems).toEqual([])
      const { rev } = yield* log.add(utf8("mine"))
      expect([rev > 1, textOf(yield* log.read(rev))]).toEqual([true, "mine"])
    })
  )

  it.live("a transaction that is tried again wins", () =>
    Effect.gen(function* () {
      const transaction = (yield* besideRival(options, size)).transaction((tx) => tx.add(utf8("mine")))
      expect(
        (yield* Effect.retry(transaction, { times: 4, while: ({ _tag }) => _tag === "Conflict" })).rev
      ).toBeGreaterThan(2)
    })
  )
})

it.live("a lock that is held ahead of a commit lapses, so a writer may wait for its rival", () =>
  Effect.gen(function* () {
    const root = tempFolder()
    const disk = yield* Effect.provide(ByteStore, realStore(root, { sync: false, lockTimeout: "1 minute" }))
    const open = (store: typeof disk) => Effect.provideService(Revlog.open("a.i", { create: true }), ByteStore, store)
    const rival = yield* open(yield* Effect.provide(ByteStore, realStore(root, { sync: false })))
    const wins = ["a", "b", "c"]
    const log = yield* open(
      withFaults(disk, {
        before: ({ operation }) =>
          operation === "commit" && wins.length > 0
            ? Effect.asVoid(Effect.orDie(rival.add(utf8(wins.pop()!))))
            : Effect.void
      })
    )
    expect([(yield* log.add(utf8("mine"))).rev, readdirSync(root)]).toEqual([3, ["a.i"]])
  })
)

it.live("a lock that is reserved and never used is released", () =>
  Effect.gen(function* () {
    const root = tempFolder()
    const store = yield* Effect.provide(ByteStore, realStore(root))
    const inside = yield* Effect.scoped(Effect.map(store.lockControl!.reserve("a.i"), () => readdirSync(root)))
    expect([inside, readdirSync(root)]).toEqual([["a.i~lock"], []])
    yield* store.commit(yield* store.open("a.i"), [Edit.append("a.i", utf8("x"))])
  })
)

describe.each([
  ["split", { inline: false }, 1000],
  ["docket", { format: "exp-v2" }, 1000],
  ["large docket", { format: "exp-v2" }, 2_000_000]
] as const)("behind a wrapper that is slower than the writer of a %s revlog", (_, options, size) => {
  it.live("open, read, refresh and verify all finish", () =>
    Effect.gen(function* () {
      const store = yield* ByteStore
      const rival = yield* Revlog.open("a.i", { create: true, ...options })
      yield* rival.add(seeded(1).bytes(size))
      let commits = 0
      const before = () =>
        ++commits > MAX_RIVAL_COMMITS
          ? Effect.die("it starves")
          : Effect.asVoid(Effect.orDie(rival.add(utf8(`${commits}`))))
      const log = yield* Effect.provideService(Revlog.open("a.i"), ByteStore, withFaults(store, { before }))
      expect(yield* log.read(0)).toHaveLength(size)
      yield* log.refresh()
      expect((yield* log.verify()).problems).toEqual([])
    }).pipe(Effect.provide(realStore(tempFolder(), { sync: false })))
  )
})
