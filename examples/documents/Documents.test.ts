import { MemoryStore } from "@revlog/backend-memory/v4"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { expect, it } from "vitest"
import { Documents } from "./Documents.js"

const inMemory = Effect.provide(Layer.provide(Documents.layer, MemoryStore.layer))

it("keeps every version", () =>
  Effect.gen(function* () {
    const documents = yield* Documents
    const draft = yield* documents.save("../plans/2027", "Plant tomatoes.")
    yield* documents.save("../plans/2027", "Plant beans.")

    expect(yield* documents.load("../plans/2027", draft)).toBe("Plant tomatoes.")
    expect(yield* documents.history("../plans/2027")).toMatchObject([{ version: draft }, { text: "Plant beans." }])
  }).pipe(inMemory, Effect.runPromise))

it("keeps both of two edits to one version", () =>
  Effect.gen(function* () {
    const documents = yield* Documents
    const draft = yield* documents.save("plan", "Plant tomatoes.")
    const edits = yield* Effect.forEach(
      ["Plant beans.", "Plant peas."],
      (text) => documents.save("plan", text, draft),
      {
        concurrency: 2
      }
    )

    expect(new Set(yield* documents.latest("plan"))).toEqual(new Set(edits))
  }).pipe(inMemory, Effect.runPromise))

it("tells of a document that was never saved", () =>
  Effect.gen(function* () {
    const documents = yield* Documents
    expect(yield* Effect.flip(documents.history("plan"))).toMatchObject({ _tag: "RevlogNotFound" })
  }).pipe(inMemory, Effect.runPromise))
