import { DeleteObjectCommand } from "@aws-sdk/client-s3"
import { expect, it } from "@effect/vitest"
import { ByteStore, Edit, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { describeNeeding } from "../../../test/support/needs.js"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import { SegmentCache } from "../src/bucket/SegmentCache.js"
import { setUp } from "./harness.js"

it("the cache of segments keeps 16 MiB at most, and of those the latest used", () => {
  const cache = new SegmentCache()
  const of = (key: number) => ({ key: `${key}`, generation: "g" })
  const has = (key: number) => cache.get(of(key), "s", { start: 5, end: 6 }) !== undefined
  for (let key = 0; key < 40; key++) {
    cache.see(of(key))
    cache.add(of(key), "s", 0, new Uint8Array(2 ** 20))
    expect(has(0)).toBe(true)
  }
  expect(Array.from({ length: 40 }, (_, key) => key).filter(has)).toHaveLength(15)
})

describeNeeding(["s3"], "what a store remembers", () => {
  for (const refresh of [true, false]) {
    it.live(`hides no lost segment from verify, with refresh ${refresh}`, () =>
      Effect.gen(function* () {
        const { bucket, client, segments, store } = yield* setUp()
        const open = Effect.provideService(Revlog.open("a.i", { create: true }), ByteStore, store)
        yield* (yield* open).add(seeded(1).bytes(300_000))
        yield* (yield* open).read(0)
        const [Key] = yield* segments
        const log = yield* open
        yield* Effect.promise(() => client.send(new DeleteObjectCommand({ Bucket: bucket, Key })))
        expect(yield* log.read(0)).toHaveLength(300_000)
        expect(yield* Effect.flip(log.verify({ refresh }))).toMatchObject({ reason: "Damaged" })
      })
    )
  }

  it.live("a key that was wrongly said to be missing is not written over", () =>
    Effect.gen(function* () {
      const { commit, current, store } = yield* setUp()
      yield* commit(Edit.append("a.i", utf8("first")))
      const snapshot = yield* store.open("a.i", { knownSize: Option.none() })
      expect((yield* Effect.flip(store.commit(snapshot, [Edit.append("a.i", utf8("second"))])))._tag).toBe("Conflict")
      expect(yield* current()).toBe("first")
    })
  )
})
