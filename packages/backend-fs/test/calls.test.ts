import { FileSystem } from "#effect/platform"
import * as NodePath from "@effect/platform-node/NodePath"
import { assert, it } from "@effect/vitest"
import { FsStore } from "@revlog/backend-fs"
import { Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { createHook } from "node:async_hooks"
import { readdirSync } from "node:fs"
import { tempFolder } from "../../../test/support/folders.js"
import { utf8 } from "../../../test/support/text.js"
import { isNodeFileSystem } from "../src/calls/isNodeFileSystem.js"
import { commit, contents, nodePlatform } from "./support/stores.js"

/** How many calls `work` hands to other threads. */
const tripsOf = <E, R>(work: Effect.Effect<unknown, E, R>) =>
  Effect.suspend(() => {
    let trips = 0
    const hook = createHook({ init: (_, type) => void (type.startsWith("FSREQ") && trips++) }).enable()
    return Effect.map(work, () => (hook.disable(), trips))
  })

/** Runs `work` on a key that exists, once the store has found out what its file system is. */
const onStore = <A, E>(change: (fs: FileSystem) => FileSystem, work: Effect.Effect<A, E, never>) =>
  Effect.gen(function* () {
    const fs = change(yield* FileSystem)
    const platform = Layer.merge(Layer.succeed(FileSystem, fs), NodePath.layer)
    const store = Layer.provide(FsStore.layer({ root: tempFolder() }), platform)
    yield* Effect.promise(() => isNodeFileSystem(fs))
    return yield* Effect.provide(Effect.andThen(commit("a.i", Edit.append("a.i", utf8("old"))), work), store)
  }).pipe(Effect.scoped, Effect.provide(nodePlatform))

const append = (bytes: Uint8Array) => commit("a.i", Edit.append("a.i", bytes))

it.live("on Node's own file system, only syncs, long transfers and the freeing of a journal go to other threads", () =>
  onStore(
    (fs) => fs,
    Effect.gen(function* () {
      assert.strictEqual(yield* tripsOf(contents("a.i")), 0)
      assert.strictEqual(yield* tripsOf(append(utf8("new"))), 4)
      assert.strictEqual(yield* tripsOf(append(new Uint8Array(2 ** 22))), 6)
      assert.isAbove(yield* tripsOf(contents("a.i")), 0)
    })
  )
)

const openDescriptors = () => readdirSync("/dev/fd").length

it.live("the descriptors of removed journals do not pile up", () =>
  onStore(
    (fs) => fs,
    Effect.gen(function* () {
      const before = openDescriptors()
      for (let round = 0; round < 30; round++) yield* append(utf8("new"))
      assert.isBelow(openDescriptors() - before, 10)
    })
  )
)

it.live("a loop of reads that never wait lets timers run", () =>
  onStore(
    (fs) => fs,
    Effect.gen(function* () {
      let hasFired = false
      setTimeout(() => (hasFired = true))
      while (!hasFired) assert.deepStrictEqual(yield* contents("a.i"), ["old"])
    })
  )
)

for (const method of ["chmod", "open", "readLink", "remove", "rename", "stat", "symlink"] as const) {
  it.live(`a file system with a ${method} of its own is never passed by`, () => {
    let calls = 0
    const counting = (fs: FileSystem) => ({ ...fs, [method]: (...args) => (calls++, fs[method](...args)) })
    const work = Effect.gen(function* () {
      calls = 0
      yield* commit("b.i", Edit.append("b.i", utf8("new")))
      yield* append(utf8("new"))
      assert.isAbove(calls, 0)
    })
    return onStore(counting, work)
  })
}
