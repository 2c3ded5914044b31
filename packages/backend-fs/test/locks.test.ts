import { makeLatch, yieldNow } from "#effect"
import { failedCall, FileSystem } from "#effect/platform"
import { forkChild } from "#effect/testing"
import { assert, describe, expect, it } from "@effect/vitest"
import { FsStore } from "@revlog/backend-fs"
import { ByteStore, Edit, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { spawnSync } from "node:child_process"
import { once } from "node:events"
import { readdirSync, readFileSync, readlinkSync, symlinkSync, utimesSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { Worker } from "node:worker_threads"
import { bundleFor, major } from "../../../test/support/bundles.js"
import { tempFolder } from "../../../test/support/folders.js"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import { formatHolder, type Holder, thisThread } from "../src/lock/Holder.js"
import { litterOn } from "./support/scenarios.js"
import { simulatedRoot, simulatedStore } from "./support/simulated.js"
import { commit, contents, nodePlatform, realStore } from "./support/stores.js"
import { Volume } from "./support/Volume.js"

const write = commit("a.i", Edit.append("a.i", utf8("x")))
const self = await Effect.runPromise(Effect.provide(Effect.flatMap(FileSystem, thisThread), nodePlatform))
const endedPid = spawnSync(process.execPath, ["--version"]).pid

const lockedBy = (...holders: Array<Partial<Holder>>) => {
  const root = tempFolder()
  holders.forEach((holder, level) =>
    symlinkSync(formatHolder({ ...self, ...holder }, "token"), join(root, `a.i~lock${level || ""}`))
  )
  return root
}

const expectBroken = (root: string) =>
  Effect.map(Effect.provide(write, realStore(root)), () => assert.deepStrictEqual(readdirSync(root), ["a.i"]))

const expectTimeout = (root: string, holder: string, lock = "a.i~lock") =>
  Effect.gen(function* () {
    const before = readdirSync(root)
    const error = yield* Effect.flip(Effect.provide(write, realStore(root, { lockTimeout: "30 millis" })))
    assert.deepInclude(error, { _tag: "LockTimeout", key: "a.i", lock: join(root, lock), holder })
    assert.deepStrictEqual(readdirSync(root), before)
  })

/** Starts a commit that holds the lock until `proceed` opens. */
const holdLock = Effect.gen(function* () {
  const [holding, proceed] = [yield* makeLatch(), yield* makeLatch()]
  const slow = Stream.fromEffect(Effect.as(Effect.zip(holding.open, proceed.await), utf8("slow")))
  const fiber = yield* forkChild(commit("a.i", Edit.append("a.i", slow)))
  yield* holding.await
  return { fiber, proceed }
})

describe("a dead holder's lock is broken", () => {
  it.live("when its process has ended", () => expectBroken(lockedBy({ pid: endedPid })))

  it.live("when those who were breaking it have died too", () =>
    expectBroken(lockedBy({ pid: endedPid }, { pid: endedPid }, { pid: endedPid }))
  )

  it.live.runIf(process.platform === "linux")("when its pid has gone to another process", () =>
    expectBroken(lockedBy({ started: "1" }))
  )

  it.live.runIf(process.platform === "linux")("when the machine has restarted", () =>
    expectBroken(lockedBy({ boot: "earlier", namespace: "other" }))
  )

  it.live("when it is a file that has long been empty", () => {
    const root = tempFolder()
    writeFileSync(join(root, "a.i~lock"), "")
    utimesSync(join(root, "a.i~lock"), 1, 1)
    return expectBroken(root)
  })

  it.live("by only one of many who try at once", () =>
    Effect.gen(function* () {
      for (let seed = 0; seed < 25; seed++) {
        const random = seeded(seed)
        const volume = new Volume()
        yield* Effect.provide(write, simulatedStore(volume))
        const dead = formatHolder({ ...self, boot: "earlier" }, "token")
        volume.create(`${simulatedRoot}/a.i~lock`, "SymbolicLink", 0, utf8(dead))
        let [inside, mostInside] = [0, 0]
        const dawdle = () => Effect.replicateEffect(yieldNow, random.below(12), { discard: true })
        const enter = Effect.sync(() => (mostInside = Math.max(mostInside, ++inside)))
        const leave = Effect.suspend(() => Effect.fail(--inside))
        const stay = Effect.andThen(enter, Effect.delay(leave, "2 millis"))
        const visit = commit("a.i", Edit.append("a.i", Stream.fromEffect(stay)))
        const rival = Effect.provide(Effect.flip(visit), simulatedStore(volume, dawdle))
        const outcomes = yield* Effect.replicateEffect(rival, 5, { concurrency: "unbounded" })
        assert.deepStrictEqual([outcomes, mostInside, litterOn(volume)], [[0, 0, 0, 0, 0], 1, []])
      }
    })
  )
})

describe("a lock is waited for, until a timeout that names its holder,", () => {
  it.live("when the holder lives", () => expectTimeout(lockedBy({}), `process ${process.pid} on ${self.host}`))

  it.live("when the holder is on another host", () =>
    expectTimeout(lockedBy({ pid: endedPid, host: "far", boot: "other" }), `process ${endedPid} on far`)
  )

  it.live("when the holder is in another pid namespace", () =>
    expectTimeout(
      lockedBy({ pid: endedPid, namespace: "other" }),
      `process ${endedPid} of another pid namespace on ${self.host}`
    )
  )

  it.live("when a live process is breaking it", () =>
    expectTimeout(lockedBy({ pid: endedPid }, {}), `process ${process.pid} on ${self.host}`, "a.i~lock1")
  )

  it.effect("when it makes no sense, and under a test clock too", () =>
    Effect.forEach(["", "\u001b[31m", "0@host,-,-,-,token"], (text) => {
      const root = tempFolder()
      writeFileSync(join(root, "a.i~lock"), text)
      return expectTimeout(root, "an unknown program")
    })
  )
})

it.live("a waiting writer goes on when the lock is given up, and can be interrupted until then", () => {
  const root = tempFolder()
  return Effect.gen(function* () {
    const { fiber } = yield* holdLock
    const held = readlinkSync(join(root, "a.i~lock"))
    const [patient, impatient] = [yield* forkChild(write), yield* forkChild(write)]
    yield* Effect.delay(Fiber.interrupt(impatient), "20 millis")
    assert.strictEqual(readlinkSync(join(root, "a.i~lock")), held)
    yield* Fiber.interrupt(fiber)
    yield* Fiber.join(patient)
    assert.deepStrictEqual([yield* contents("a.i"), readdirSync(root)], [["x"], ["a.i"]])
  }).pipe(Effect.provide(realStore(root)))
})

it.live("stores with different roots share a key's lock", () => {
  const root = tempFolder()
  return Effect.gen(function* () {
    const { fiber, proceed } = yield* holdLock
    const fromAbove = commit("sub/a.i", Edit.append("sub/a.i", utf8("x")))
    const error = yield* Effect.flip(Effect.provide(fromAbove, realStore(root, { lockTimeout: 0 })))
    assert.strictEqual(error._tag, "LockTimeout")
    yield* Effect.zip(proceed.open, Fiber.join(fiber))
  }).pipe(Effect.provide(realStore(join(root, "sub"))))
})

it.live("where there are no symbolic links, the lock is a file", () => {
  const root = tempFolder()
  const refusal = failedCall("symlink", "", { code: "EPERM" })
  return Effect.gen(function* () {
    const { fiber, proceed } = yield* holdLock
    assert.match(readFileSync(join(root, "a.i~lock"), "utf8"), new RegExp(`^${process.pid}@`))
    assert.strictEqual((yield* Effect.flip(write))._tag, "LockTimeout")
    yield* Effect.zip(proceed.open, Fiber.join(fiber))
    writeFileSync(join(root, "a.i~lock"), formatHolder({ ...self, pid: endedPid }, "token"))
    yield* write
    assert.deepStrictEqual([yield* contents("a.i"), readdirSync(root)], [["slowx"], ["a.i"]])
  }).pipe(
    Effect.provide(FsStore.layer({ root, lockTimeout: "30 millis" })),
    Effect.updateService(FileSystem, (fs) => ({ ...fs, symlink: () => Effect.fail(refusal) })),
    Effect.provide(nodePlatform)
  )
})

describe("a lock whose holder cannot be judged", () => {
  const opened = (root: string) =>
    Effect.provide(Revlog.open("a.i", { create: true }), realStore(root, { lockTimeout: "30 millis" }))

  for (const [file, holders] of [
    ["a.i~lock", [{ host: "container" }]],
    ["a.i~lock1", [{ pid: endedPid }, { host: "container" }]]
  ] as const) {
    it.live(`is named by verify and repair as ${file}, and broken only on request`, () =>
      Effect.gen(function* () {
        const root = lockedBy(...holders)
        const [log, lock] = [
          yield* opened(root),
          { file: join(root, file), holder: `process ${self.pid} on container` }
        ]
        expect(yield* log.verify()).toMatchObject({ problems: [], lock })
        expect(yield* log.repair()).toMatchObject({ lock })
        expect((yield* Effect.flip(log.add(utf8("x"))))._tag).toBe("LockTimeout")

        expect(yield* log.repair({ breakLock: true })).toEqual({
          length: 0,
          saved: [],
          brokenLock: expect.objectContaining(lock)
        })
        yield* log.add(utf8("x"))
        expect([readdirSync(root), "lock" in (yield* log.verify())]).toEqual([["a.i"], false])
      })
    )
  }

  it.live("is not broken once it has changed hands", () =>
    Effect.gen(function* () {
      const found = yield* (yield* Effect.provide(ByteStore, realStore(lockedBy({ host: "one" })))).lockControl!.find(
        "a.i"
      )
      const root = lockedBy({ host: "another" })
      expect(yield* (yield* Effect.provide(ByteStore, realStore(root))).lockControl!.free("a.i", found)).toBe(false)
      expect(readdirSync(root)).toEqual(["a.i~lock"])
    })
  )

  it.live("is told from a dead one, which repair removes without a word", () =>
    Effect.gen(function* () {
      const root = lockedBy({ pid: endedPid })
      const log = yield* opened(root)
      expect(["lock" in (yield* log.verify()), yield* log.repair(), readdirSync(root)]).toEqual([
        false,
        { length: 0, saved: [] },
        []
      ])
    })
  )
})

it.live("the lock of a worker thread holds while that lives, and is broken once it has been terminated", () =>
  Effect.gen(function* () {
    const [root, folder] = [tempFolder(), tempFolder()]
    const outfile = yield* Effect.promise(() =>
      bundleFor(major, join(import.meta.dirname, "support/worker.ts"), folder)
    )
    const worker = new Worker(outfile, { workerData: root })
    yield* Effect.promise(() => once(worker, "message"))
    const refused = yield* Effect.flip(Effect.provide(write, realStore(root, { lockTimeout: "30 millis" })))
    yield* Effect.promise(() => worker.terminate())
    expect(refused._tag).toBe("LockTimeout")
    yield* expectBroken(root)
  })
)
