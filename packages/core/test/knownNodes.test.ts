import { Delta, Engines } from "@revlog/core"
import * as Effect from "effect/Effect"
import { describe, expect, it } from "vitest"
import { textOf, utf8 } from "../../../test/support/text.js"
import { loadPortableEngines } from "../src/platform/engines/lazyEngines.js"
import { create, inMemory } from "./support/stores.js"

/** Texts of one length collide. */
const portableEngines = await loadPortableEngines()
const sha1 = (prefix: Uint8Array, text: Uint8Array) => portableEngines.sha1(prefix, utf8(`${text.length}`))
const weak = Effect.provideService(create("a.i"), Engines, { ...portableEngines, sha1 })
const root = { p1: -1 }

describe("adding a known node", () => {
  it(
    "is refused with another text, however it is added",
    inMemory(function* () {
      const log = yield* weak
      const { node } = yield* log.add(utf8("good"))
      const delta = Delta.diff(new Uint8Array(), utf8("evil"))
      for (const add of [
        log.add(utf8("evil"), root),
        log.add(utf8("another"), { ellipsis: node }),
        log.transaction((tx) => tx.add(utf8("evil"), root)),
        log.transaction((tx) => tx.addDeltas([{ node, delta, base: -1, p1: -1, p2: -1 }]))
      ] as Array<Effect.Effect<unknown, unknown>>)
        expect(yield* Effect.flip(add)).toMatchObject({ _tag: "NodeCollision", rev: 0, node })
      expect(yield* log.add(utf8("good"), root)).toMatchObject({ rev: 0 })
      expect(textOf(yield* log.read(0))).toBe("good")
    })
  )

  it(
    "fails alone among adds that share a commit",
    inMemory(function* () {
      const log = yield* weak
      const adds = ["good", "evil", "other"].map((text) => Effect.isSuccess(log.add(utf8(text), root)))
      expect(yield* Effect.all(adds, { concurrency: 3 })).toEqual([true, false, true])
    })
  )

  it(
    "is refused if that revision was censored",
    inMemory(function* () {
      const log = yield* create("a.i")
      yield* Effect.andThen(log.add(utf8("secret")), log.censor(0))
      expect(yield* Effect.flip(log.add(utf8("secret"), root))).toMatchObject({ _tag: "CensoredRevision" })
    })
  )
})

it.each(["00changelog.i", "wiki/.hg/store/00manifest.i"])("%s cannot be censored", (key) =>
  inMemory(function* () {
    const log = yield* create(key)
    yield* log.add(utf8("text"))
    expect(yield* Effect.flip(log.censor(0))).toMatchObject({ _tag: "InvalidArgument" })
    expect(textOf(yield* log.read(0))).toBe("text")
  })()
)
