import { expect, it } from "@effect/vitest"
import { MemoryStore } from "@revlog/backend-memory"
import { ByteStore, Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { describeNeeding } from "../../../test/support/needs.js"
import { fuzzScale, seeded } from "../../../test/support/random.js"
import { putObject, seededFaults } from "../../../test/support/s3.js"
import { contentOf, setUp } from "./harness.js"

const [key, ...companions] = ["dir/a.i", "dir/a.d", "elsewhere/a.sda"] as const
const files = [key, ...companions]
const seeds = Math.ceil(fuzzScale / 10) + 1

describeNeeding(["s3"], "random edits, with faults and gc, give what they give in memory", () => {
  for (let seed = 0; seed < seeds; seed++) {
    it.live(`seed ${seed}, starting from ${seed % 2 ? "plain objects" : "nothing"}`, () =>
      Effect.gen(function* () {
        const random = seeded(seed)
        const someBytes = () => random.bytes(random.below(random.pick([2, 3000, 30_000, 300_000])))
        const { bucket, store, client, proxy, gc } = yield* setUp()
        const memory = yield* ByteStore
        let model = yield* memory.open(key)
        for (const file of seed % 2 ? files : []) {
          const bytes = someBytes()
          yield* Effect.promise(() => putObject(bucket, file, bytes))
          model = yield* memory.commit(model, [Edit.append(file, bytes)])
        }
        let actual = yield* store.open(key)
        proxy.fault = seededFaults(seed, 0.1)

        for (let step = 0; step < 30; step++) {
          const edits: Array<Edit> = []
          for (const file of [...companions.filter(() => random.chance(0.6)), key]) {
            const size = yield* model.size(file)
            const kind = random.below(16)
            if (kind === 0) edits.push(Edit.remove(file))
            else if (kind === 1) edits.push(Edit.replace(file, someBytes()))
            else if (kind < 4 && Option.isSome(size)) edits.push(Edit.truncate(file, random.below(size.value + 1)))
            if (kind > 2) edits.push(Edit.append(file, someBytes()))
          }
          if (edits.at(-1)?.file !== key) edits.push(Edit.append(key, someBytes()))
          model = yield* memory.commit(model, edits)
          actual = yield* store.commit(actual, edits)
          if (random.chance(0.25)) yield* gc({ client })
          const reader = random.chance(0.5) ? actual : yield* store.open(key)
          const file = random.pick(files)
          expect((yield* contentOf(reader, file)) === (yield* contentOf(model, file)), `${file} at ${step}`).toBe(true)
        }
      }).pipe(Effect.provide(MemoryStore.layer))
    )
  }
})
