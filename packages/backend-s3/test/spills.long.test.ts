import { sleep } from "#effect"
import { expect, it } from "@effect/vitest"
import { Edit } from "@revlog/core"
import * as Effect from "effect/Effect"
import { describeNeeding } from "../../../test/support/needs.js"
import { utf8 } from "../../../test/support/text.js"
import { setUp } from "./harness.js"

const part = "0123456789".repeat(300)
const append = [Edit.append("a.i", utf8(part))]

/** Four appends fill three quarters of the tail. */
const fillTail = Effect.gen(function* () {
  const setting = yield* setUp()
  let snapshot = yield* setting.store.open("a.i")
  for (let count = 0; count < 4; count++) snapshot = yield* setting.store.commit(snapshot, append)
  while ((yield* setting.segments).length === 0) yield* sleep(10)
  return { ...setting, snapshot }
})

describeNeeding(["s3"], "a tail that a steady writer has nearly filled", () => {
  it.live("is uploaded at once, so that the next commit is one request", () =>
    Effect.gen(function* () {
      const { store, snapshot, proxy, current, segments } = yield* fillTail
      proxy.reset()
      yield* store.commit(snapshot, append)
      expect(proxy.requests.filter(({ method }) => method === "PUT").map(({ key }) => key)).toEqual(["a.i"])
      expect([yield* current(), (yield* segments).length]).toEqual([part.repeat(5), 1])
    })
  )

  it.live("is uploaded again if gc has taken it meanwhile", () =>
    Effect.gen(function* () {
      const { store, snapshot, current, gc } = yield* fillTail
      expect((yield* gc()).deleted).toBe(1)
      yield* store.commit(snapshot, append)
      expect(yield* current()).toBe(part.repeat(5))
    })
  )

  it.live("is deleted if the next commit cuts", () =>
    Effect.gen(function* () {
      const { store, snapshot, current, segments } = yield* fillTail
      yield* store.commit(snapshot, [Edit.truncate("a.i", 3)])
      expect([yield* current(), yield* segments]).toEqual(["012", []])
    })
  )
})
