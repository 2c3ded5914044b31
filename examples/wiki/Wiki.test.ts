import { expect, it } from "@effect/vitest"
import { MemoryStore } from "@revlog/backend-memory/v4"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import { Wiki } from "./Wiki.js"

const inMemory = Effect.provide(Layer.provideMerge(Wiki.layer, MemoryStore.layer))
const edit = { user: "editor", message: "Edit" }

it.live("keeps every version of a page, through a rename", () =>
  Effect.gen(function* () {
    const wiki = yield* Wiki
    const draft = yield* wiki.save(edit, { "../plans/2027": "Plant tomatoes." })
    yield* wiki.save(edit, { "../plans/2027": "Plant beans." })
    yield* wiki.rename({ ...edit, message: "Shorter" }, "../plans/2027", "Plan")

    expect(yield* wiki.history("Plan")).toMatchObject([
      { message: "Shorter", titles: ["../plans/2027", "Plan"] },
      { text: "Plant beans." },
      { version: draft, user: "editor", text: "Plant tomatoes." }
    ])
    expect(yield* Effect.flip(wiki.load("../plans/2027"))).toMatchObject({ _tag: "FileNotFound" })
  }).pipe(inMemory)
)

it.live("merges two edits of one version", () =>
  Effect.gen(function* () {
    const wiki = yield* Wiki
    const basedOn = yield* wiki.save(edit, { Plan: "Dig.\n\nSow.\n" })
    const texts = ["Dig deep.\n\nSow.\n", "Dig.\n\nSow early.\n"]
    yield* Effect.forEach(texts, (Plan) => wiki.save({ ...edit, basedOn }, { Plan }), { concurrency: 2 })

    expect((yield* wiki.load("Plan")).text).toBe("Dig deep.\n\nSow early.\n")
  }).pipe(inMemory)
)

it.live("changes two pages together, or neither", () =>
  Effect.gen(function* () {
    const wiki = yield* Wiki
    const basedOn = yield* wiki.save(edit, { Home: "See the plan.", Plan: "Dig." })
    yield* wiki.save(edit, { Plan: "Rest." })
    const conflict = yield* Effect.flip(wiki.save({ ...edit, basedOn }, { Home: "We sow.", Plan: "Sow." }))

    expect(conflict).toMatchObject({ _tag: "EditConflict", paths: ["Plan.md"] })
    expect((yield* wiki.load("Home")).text).toBe("See the plan.")
  }).pipe(inMemory)
)

it.live("tells of changes that are made elsewhere", () =>
  Effect.gen(function* () {
    const [wiki, elsewhere] = [yield* Wiki, yield* Wiki.make]
    yield* wiki.save(edit, { Home: "Empty." })
    const next = yield* Effect.forkChild(Stream.runCollect(Stream.take(wiki.changes, 1)), { startImmediately: true })
    const version = yield* elsewhere.save(edit, { Home: "Welcome.", Plan: "Dig." })

    expect(yield* Fiber.join(next)).toEqual([{ ...edit, version, titles: ["Home", "Plan"] }])
  }).pipe(inMemory)
)
