import { yieldNow } from "#effect"
import { forkChild, hasInterrupts, interruptNow, withFiber } from "#effect/testing"
import { assert, it } from "@effect/vitest"
import { ByteStore, Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { utf8 } from "../../../test/support/text.js"
import { atEveryStep } from "./support/atEveryStep.js"
import { litterOn, scenarios, stageScenario } from "./support/scenarios.js"
import { type Call, simulatedStore } from "./support/simulated.js"
import { commit, contents } from "./support/stores.js"
import { Volume } from "./support/Volume.js"

const needsSpace = ({ name }: Call) => ["create", "write", "copyFile", "symlink", "makeDirectory"].includes(name)

for (const scenario of scenarios) {
  it.live(`${scenario.name} on a disk that fills at any step says so and leaves nothing, then works`, () =>
    Effect.flatMap(stageScenario(scenario), (staged) =>
      atEveryStep((hasReached) => {
        const volume = staged.volume.afterKill()
        let hasSpace = false
        const hook = (call: Call) => (!hasSpace && needsSpace(call) && hasReached() ? "ENOSPC" : undefined)
        return Effect.gen(function* () {
          const error = yield* Effect.match(scenario.write, { onSuccess: () => undefined, onFailure: (error) => error })
          hasSpace = true
          if (error) {
            assert.deepInclude(error, { _tag: "StoreFailure", reason: "NoSpace" })
            assert.deepStrictEqual(volume.files(), staged.volume.files())
            yield* scenario.write
          }
          assert.strictEqual(yield* scenario.look, staged.after)
        }).pipe(Effect.provide(simulatedStore(volume, hook)))
      })
    )
  )

  it.live(`${scenario.name} tells the truth about its outcome when the disk stops writing at any step`, () =>
    Effect.flatMap(stageScenario(scenario), ({ volume: start, before, after }) =>
      atEveryStep((hasReached) => {
        const volume = start.afterKill()
        let isMended = false
        // Above the root, a folder that cannot be synced is taken for someone else's.
        const fails = ({ writes, path }: Call) => !isMended && writes && path.includes("store") && hasReached()
        return Effect.gen(function* () {
          const tag = yield* Effect.match(scenario.write, {
            onSuccess: () => "Success",
            onFailure: (error) => (error as { readonly _tag: string })._tag
          })
          isMended = true
          const allowed = { Success: [after], StoreFailure: [before], OutcomeUnknown: [before, after] }[tag] ?? []
          assert.include(allowed, yield* scenario.look, tag)
          assert.include(allowed, yield* Effect.provide(scenario.look, simulatedStore(volume.afterPowerLoss())), tag)
          yield* scenario.writeAgain
          assert.deepStrictEqual(litterOn(volume), [])
          const durable = yield* Effect.provide(scenario.look, simulatedStore(volume.afterPowerLoss()))
          assert.strictEqual(durable, yield* scenario.look)
        }).pipe(Effect.provide(simulatedStore(volume, (call) => (fails(call) ? "EIO" : undefined))))
      })
    )
  )
}

const writes: ReadonlyArray<readonly [string, Array<Edit>, Array<string>]> = [
  ["an append", [Edit.append("a.d", utf8("++")), Edit.append("a.i", utf8("++"))], ["index++", "data++"]],
  ["a replacement", [Edit.replace("a.d", utf8("DATA")), Edit.replace("a.i", utf8("INDEX"))], ["INDEX", "DATA"]],
  ["a cut", [Edit.truncate("a.i", 1), Edit.truncate("a.d", 1)], ["i", "d"]]
]

for (const [name, edits, after] of writes) {
  it.live(`${name} that is interrupted before its key changes leaves nothing, and its snapshot still serves`, () =>
    atEveryStep((hasReached) => {
      const volume = new Volume()
      let isArmed = false
      let keyIsChanging = false
      const hook = ({ name, path, writes }: Call) =>
        withFiber<void>((fiber) => {
          if (!isArmed || !writes) return Effect.void
          keyIsChanging ||= path.endsWith("a.i") && (name === "write" || name === "rename")
          if (!hasReached()) return Effect.void
          isArmed = false
          interruptNow(fiber)
          return yieldNow
        })
      return Effect.gen(function* () {
        const store = yield* ByteStore
        const snapshot = yield* commit("a.i", Edit.append("a.d", utf8("data")), Edit.append("a.i", utf8("index")))
        const before = volume.files()
        isArmed = true
        const exit = yield* Effect.flatMap(forkChild(store.commit(snapshot, edits)), Fiber.await)
        isArmed = false
        if (!keyIsChanging) {
          assert.isTrue(hasInterrupts(exit))
          assert.deepStrictEqual(volume.files(), before)
          yield* store.commit(snapshot, edits)
        }
        assert.deepStrictEqual([yield* contents("a.i", "a.d"), litterOn(volume)], [after, []])
      }).pipe(Effect.provide(simulatedStore(volume, hook)))
    })
  )
}
