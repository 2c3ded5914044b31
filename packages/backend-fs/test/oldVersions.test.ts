// When a version on disk proves that a key has not changed.
import { expect, it } from "@effect/vitest"
import { ByteStore, Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import { utf8 } from "../../../test/support/text.js"
import { type Call, simulatedStore } from "./support/simulated.js"
import { commit, contents, open } from "./support/stores.js"
import { Volume } from "./support/Volume.js"

const volumeAt = (time: number) => Object.assign(new Volume(), { clock: () => time++ })

it.live("a key that was last written long ago is opened again with one `stat`, unless the open is for a check", () => {
  const calls: Array<string> = []
  const record = ({ name }: Call) => void calls.push(name)
  return Effect.gen(function* () {
    yield* commit("a.i", Edit.append("a.i", utf8("old")))
    yield* open("a.i")
    calls.length = 0
    expect([(yield* open("a.i")).isVersionUnique, calls]).toEqual([true, ["stat"]])
    expect((yield* (yield* ByteStore).open("a.i", { uncached: true })).isVersionUnique).toBe(false)
    expect(calls).toContain("read")
    yield* commit("a.i", Edit.append("a.i", utf8("new")))
    expect(yield* contents("a.i")).toEqual(["oldnew"])
  }).pipe(Effect.provide(simulatedStore(volumeAt(1e12 + 1), record)))
})

it.live("a version that is not older than the clock's tick proves nothing", () =>
  Effect.gen(function* () {
    yield* commit("a.i", Edit.append("a.i", utf8("old")))
    expect([(yield* open("a.i")).isVersionUnique, (yield* open("a.i")).isVersionUnique]).toEqual([false, false])
  }).pipe(Effect.provide(simulatedStore(volumeAt(Date.now() + 1e6))))
)
