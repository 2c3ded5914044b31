import { describe, expect, it } from "@effect/vitest"
import { Revlog } from "@revlog/core/v4"
import { conformance } from "@revlog/core/v4/testing"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import { repositorySuite } from "../../packages/mercurial/test/repositorySuite.js"
import { placeIn } from "../../packages/mercurial/test/support.js"
import { longTests } from "../../test/support/long.js"
import * as RowStore from "./RowStore.js"

/** A new map stands in for the database each time. */
const store = Layer.suspend(() => {
  const rows = new Map<string, RowStore.Row>()
  return RowStore.layer({
    get: (key) => Effect.sync(() => rows.get(key)),
    swap: (key, version, row) => Effect.sync(() => (rows.get(key)?.version ?? 0) === version && !!rows.set(key, row)),
    scan: (prefix) => Stream.suspend(() => Stream.fromIterable([...rows].filter(([key]) => key.startsWith(prefix))))
  })
})

for (const { name, check } of conformance) it.live(name, () => Effect.provide(check, store))

it.effect("a revlog in rows gives back what was added", () =>
  Effect.gen(function* () {
    const { node } = yield* (yield* Revlog.open("notes.i", { create: true })).add(Uint8Array.of(1, 2, 3))
    expect(yield* (yield* Revlog.open("notes.i")).read(node)).toEqual(Uint8Array.of(1, 2, 3))
  }).pipe(Effect.provide(store))
)

longTests(() => describe("a repository in rows", () => repositorySuite(placeIn(store))))
