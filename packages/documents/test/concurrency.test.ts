import { describe, expect, it } from "@effect/vitest"
import { Documents } from "@revlog/documents"
import * as Effect from "effect/Effect"
import { all, versionsIn } from "../../mercurial/test/committing.js"
import { by, fresh, openAt, type Plan, pro, valueOf } from "./support.js"

it.live("`ifVersion` is judged against the store, not against what a handle has seen", () =>
  Effect.gen(function* () {
    const { place, counts } = yield* fresh
    const first = yield* counts.put("a", 1, { ...by, ifVersion: null })
    const second = yield* (yield* openAt(place)).counts.put("a", 2, by)
    const stale = [first.version, null].flatMap((ifVersion) => [
      counts.put("a", 1, { ...by, ifVersion }),
      counts.remove("a", { ...by, ifVersion })
    ])
    for (const write of stale) expect(yield* Effect.flip(write)).toMatchObject({ _tag: "PreconditionFailed" })
    const third = yield* (yield* openAt(place)).counts.put("a", 3, { ...by, ifVersion: second.version })
    yield* counts.remove("a", { ...by, ifVersion: third.version })
    expect(yield* valueOf(counts, "a")).toBeUndefined()
  })
)

it.live("`update` loses no increment among handles and fibers", () =>
  Effect.gen(function* () {
    const { place, counts } = yield* fresh
    expect(yield* Effect.flip(counts.update("a", () => 1, by))).toMatchObject({ _tag: "DocumentNotFound" })
    const handles = yield* Effect.forEach([0, 1, 2], () => openAt(place))
    const made = yield* Effect.forEach(
      Array(30).keys(),
      (at) => handles[at % 3]!.counts.update("a", (count) => Effect.succeed(count + 1), { ...by, initial: 0 }),
      { concurrency: "unbounded" }
    )
    expect([new Set(made.map(({ value }) => value)).size, yield* valueOf(counts, "a")]).toEqual([30, 30])
  })
)

type Edit = Partial<typeof Plan.Type> | undefined
const seats = (least: number, most: number) => ({ seats: { least, most } })

const ways = {
  "`basedOn`": Effect.fnUntraced(function* (theirs: Edit, ours: Edit) {
    const opened = yield* fresh
    const { version } = yield* opened.plans.put("pro", pro, by)
    yield* theirs ? opened.plans.put("pro", { ...pro, ...theirs }, by) : opened.plans.remove("pro", by)
    return { ...opened, merge: opened.plans.put("pro", { ...pro, ...ours }, { ...by, basedOn: version }) }
  }),
  "a merge of branches": Effect.fnUntraced(function* (theirs: Edit, ours: Edit) {
    const opened = yield* fresh
    const [{ repository, plans, counts }, draft] = [opened, { ...by, branch: "draft" }]
    yield* plans.put("pro", pro, by)
    yield* theirs ? plans.put("pro", { ...pro, ...theirs }, draft) : plans.remove("pro", draft)
    yield* plans.put("pro", { ...pro, ...ours }, by)
    return { ...opened, merge: repository.merge({ from: "draft", ...by, resolve: Documents.resolve([counts, plans]) }) }
  })
}

describe.each(Object.entries(ways))("two edits that meet by %s", (_, diverge) => {
  it.live.each<[Edit, Edit, Edit]>([
    [{ title: "Plus" }, { tags: ["new"] }, { title: "Plus", tags: ["new"] }],
    [seats(2, 10), seats(1, 20), seats(2, 20)],
    [{ tags: ["same"], title: "Plus" }, { tags: ["same"] }, { tags: ["same"], title: "Plus" }]
  ])("are merged field by field: %j", ([theirs, ours, merged]) =>
    Effect.gen(function* () {
      const { plans, merge } = yield* diverge(theirs, ours)
      yield* merge
      expect(yield* valueOf(plans, "pro")).toEqual({ ...pro, ...merged })
    })
  )

  it.live.each<[string, Edit, Edit, Array<string>]>([
    ["Fields", { ...seats(1, 5), tags: ["a"] }, { ...seats(1, 6), tags: ["b"], title: "" }, ["seats.most", "tags"]],
    ["Schema", seats(8, 10), seats(1, 5), ["seats.least", "seats.most"]],
    ["Removed", undefined, { title: "Plus" }, ["title"]]
  ])("are a conflict that names the fields: %j", ([reason, theirs, ours, fields]) =>
    Effect.gen(function* () {
      const { place, merge } = yield* diverge(theirs, ours)
      const before = yield* versionsIn(place)
      const sides = { base: pro, ours: { ...pro, ...ours }, theirs: theirs && { ...pro, ...theirs } }
      expect(yield* Effect.flip(merge)).toMatchObject({ _tag: "DocumentConflict", id: "pro", reason, fields, ...sides })
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )
})

describe("a transaction", () => {
  it.live("spans collections, sees its own writes, and is one changeset", () =>
    Effect.gen(function* () {
      const { place, repository, plans, counts } = yield* fresh
      const other = yield* openAt(place)
      yield* counts.put("old", 0, by)
      const work = Effect.gen(function* () {
        yield* plans.put("pro", pro)
        yield* counts.remove("old")
        const add = counts.update("new", (count) => Effect.as(Effect.sleep(1), count + 1), { initial: 0 })
        yield* Effect.all([add, add], { concurrency: 2 })
        expect(yield* valueOf(other.plans, "pro")).toBeUndefined()
        return yield* all(counts.list())
      })
      const seen = yield* Documents.transaction(repository, { ...by, description: "Both" }, work)
      expect(seen).toMatchObject([{ id: "new", value: 2 }])
      expect(yield* all(other.counts.list())).toEqual(seen)
      expect(yield* all(repository.log())).toMatchObject([{ description: "Both", files: { length: 3 } }, { rev: 0 }])
    })
  )

  it.live("that fails stores nothing, and an inner one that fails takes only its own writes back", () =>
    Effect.gen(function* () {
      const { repository, counts } = yield* fresh
      const failing = Documents.transaction(repository, by, Effect.andThen(counts.put("inner", 1), Effect.fail("mine")))
      expect(yield* Effect.flip(failing)).toBe("mine")
      yield* Documents.transaction(repository, by, Effect.andThen(counts.put("outer", 1), Effect.ignore(failing)))
      expect(yield* all(counts.list())).toMatchObject([{ id: "outer" }])
    })
  )

  it.live.each([
    ["a document that it read", "read", "get", 2],
    ["a document that it missed", "missing", "get", 2],
    ["a collection that it listed", "new", "list", 2],
    ["nothing that it read", "new", "get", 1]
  ] as const)("runs again if another writer changes what it read: %j", ([, changed, how, expected]) =>
    Effect.gen(function* () {
      const { place, repository, counts, plans } = yield* fresh
      const other = yield* openAt(place)
      yield* counts.put("read", 0, by)
      let runs = 0
      const work = Effect.gen(function* () {
        yield* how === "list" ? all(counts.list()) : Effect.all([counts.get("read"), counts.get("missing")])
        if (runs++ === 0) yield* other.counts.put(changed, 1, by)
        yield* plans.put("pro", { ...pro, title: `${runs}` })
      })
      yield* Documents.transaction(repository, by, work)
      expect((yield* valueOf(plans, "pro"))!.title).toBe(`${expected}`)
    })
  )

  it.live("gives up after its retries", () =>
    Effect.gen(function* () {
      const { place, repository, counts } = yield* fresh
      const rival = (yield* openAt(place)).counts.update("a", (count) => count + 1, { ...by, initial: 0 })
      const work = Documents.transaction(repository, { ...by, retries: 2 }, Effect.andThen(counts.put("a", -1), rival))
      expect(yield* Effect.flip(work)).toMatchObject({ _tag: "PreconditionFailed", paths: ["counts/a.json"] })
      expect(yield* valueOf(counts, "a")).toBe(3)
    })
  )
})
