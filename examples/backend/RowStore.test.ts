import { Revlog } from "@revlog/core/v4"
import { conformance } from "@revlog/core/v4/testing"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { expect, it } from "vitest"
import * as RowStore from "./RowStore.js"

/** A map stands in for the database. */
const rows = new Map<string, RowStore.Row>()
const store = RowStore.layer({
  get: (key) => Effect.sync(() => rows.get(key)),
  swap: (key, version, row) => Effect.sync(() => (rows.get(key)?.version ?? 0) === version && !!rows.set(key, row)),
  scan: (prefix) => Stream.suspend(() => Stream.fromIterable([...rows].filter(([key]) => key.startsWith(prefix))))
})

for (const { name, check } of conformance) it(name, () => Effect.runPromise(Effect.provide(check, store)))

it("holds a revlog", () =>
  Effect.gen(function* () {
    const { node } = yield* (yield* Revlog.open("notes.i", { create: true })).add(Uint8Array.of(1, 2, 3))
    expect(yield* (yield* Revlog.open("notes.i")).read(node)).toEqual(Uint8Array.of(1, 2, 3))
  }).pipe(Effect.scoped, Effect.provide(store), Effect.runPromise))
