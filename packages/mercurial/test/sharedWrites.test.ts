import { Service } from "#effect"
import { describe, expect, it } from "@effect/vitest"
import { MemoryStore } from "@revlog/backend-memory"
import { ByteStore, Revlog } from "@revlog/core"
import { withFaults } from "@revlog/core/testing"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { utf8 } from "../../../test/support/text.js"
import { create, save } from "./committing.js"

class Request extends Service("test/Request")<Request, string>() {}
class Database extends Service("test/Database")<Database, string>() {}

type Write = (text: string) => Effect.Effect<unknown, unknown>
const writers = {
  adds: Effect.map(
    Revlog.open("a.i", { create: true }),
    (log): Write =>
      (text) =>
        log.add(utf8(text))
  ),
  commits: Effect.gen(function* () {
    const repository = yield* create({ store: yield* ByteStore })
    yield* save(repository, { base: "" })
    return ((text) => save(repository, { [text]: text })) as Write
  })
}

/** What the store's commits see, once `run` has begun. */
const seenIn = (kind: keyof typeof writers, run: (write: Write) => Effect.Effect<unknown, unknown>) =>
  Effect.gen(function* () {
    const seen = new Set<string>()
    const look = Effect.gen(function* () {
      const spans: Array<string> = []
      let span = Option.getOrUndefined(yield* Effect.option(Effect.currentParentSpan))
      for (; span?._tag === "Span"; span = Option.getOrUndefined(span.parent)) spans.push(span.name)
      const services = [yield* Effect.serviceOption(Database), yield* Effect.serviceOption(Request)]
      seen.add([...services.flatMap(Option.toArray), ...spans.filter((it) => it.startsWith("span"))].join())
    })
    const store = withFaults(yield* ByteStore, { before: (call) => (call.operation === "commit" ? look : Effect.void) })
    const write = yield* Effect.provideService(
      writers[kind] as Effect.Effect<Write, unknown, ByteStore>,
      ByteStore,
      store
    )
    seen.clear()
    yield* Effect.provideService(run(write), Database, "database")
    return [...seen]
  }).pipe(Effect.provide(MemoryStore.layer))

const as = (name: string, write: Write) =>
  write(name).pipe(Effect.provideService(Request, name), Effect.withSpan(`span ${name}`))

describe.each(["adds", "commits"] as const)("the store, under %s", (kind) => {
  it.live("sees all that a lone caller has", () =>
    Effect.map(
      seenIn(kind, (write) => as("a", write)),
      (seen) => expect(seen).toEqual(["database,a,span a"])
    )
  )

  it.live("sees only what callers have in common if they share a write", () =>
    Effect.map(
      seenIn(kind, (write) => Effect.all([as("a", write), as("b", write), write("c")], { concurrency: 3 })),
      (seen) => expect(seen).toEqual(["database"])
    )
  )
})
