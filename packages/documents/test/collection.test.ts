import { describe, expect, it } from "@effect/vitest"
import { Documents } from "@revlog/documents"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import * as Stream from "effect/Stream"
import { seeded } from "../../../test/support/random.js"
import { all, create, expectSound, holdersIn, save, textsAt, versionsIn } from "../../mercurial/test/committing.js"
import { bytesOf, onDisk, run, unpackFormatSample } from "../../mercurial/test/support.js"
import { by, fresh, openAt, pro, valueOf } from "./support.js"

describe("a document", () => {
  it.live("is stored as JSON with a field on each line, and its version is its file's node", () =>
    Effect.gen(function* () {
      const { place, repository, plans } = yield* fresh
      const other = yield* openAt(place)
      expect(yield* other.plans.get("pro")).toEqual(Option.none())
      const stored = yield* plans.put("pro", pro, by)
      expect(yield* textsAt(repository)).toEqual({
        "plans/pro.json": '{\n  "seats": {\n    "least": 1,\n    "most": 10\n  },\n  "title": "Pro"\n}\n'
      })
      expect(stored).toEqual({ id: "pro", value: pro, version: (yield* repository.files("tip"))[0]!.node })
      expect(yield* other.plans.get("pro")).toEqual(Option.some(stored))

      const before = yield* versionsIn(place)
      expect(yield* plans.put("pro", pro, by)).toEqual(stored)
      yield* plans.remove("none", by)
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )

  it.live("has the version that `put` gave, after a removal and a return to an old value too", () =>
    Effect.gen(function* () {
      const { counts, repository } = yield* fresh
      for (const value of [1, 2, 1, undefined, 1, undefined, 2]) {
        const stored = yield* value === undefined ? counts.remove("a", by) : counts.put("a", value, by)
        expect(Option.getOrUndefined(yield* counts.get("a"))).toEqual(stored)
      }
      yield* expectSound(repository)
    })
  )

  it.live("is read from the head of default, whatever the tip is", () =>
    Effect.gen(function* () {
      const { counts } = yield* fresh
      yield* counts.put("early", 0, { ...by, branch: "first" })
      expect(yield* all(counts.list())).toEqual([])
      yield* counts.put("a", 1, by)
      yield* counts.put("a", 2, { ...by, branch: "draft" })
      expect([yield* valueOf(counts, "a"), yield* valueOf(counts, "a", { at: "draft" })]).toEqual([1, 2])
      expect(yield* valueOf(counts, "early")).toBeUndefined()
    })
  )

  it.live("may hold what JSON does not, if its schema encodes that", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      const events = Documents.collection(repository, "events", Schema.Struct({ at: Schema.Date, size: Schema.BigInt }))
      const event = { at: new Date(0), size: 2n ** 70n }
      yield* events.put("a", event, by)
      expect(yield* valueOf(events, "a")).toEqual(event)
    })
  )

  it.live("is refused if it could not be read back", () =>
    Effect.gen(function* () {
      const { repository, plans } = yield* fresh
      const anything = Documents.collection(repository, "any", Schema.Unknown)
      const writes = [
        plans.put("a", { ...pro, seats: { least: 2, most: 1 } }, by),
        anything.put("a", { map: new Map([[1, 2]]) }, by),
        anything.put("a", [NaN], by),
        plans.put("x".repeat(100_000), pro, by)
      ]
      for (const write of writes)
        expect(yield* Effect.flip(write)).toMatchObject({ _tag: "InvalidValue", category: "Invalid" })
      expect(yield* Effect.flip(plans.put("a", pro))).toMatchObject({ _tag: "InvalidChange", field: "user" })
      expect(yield* repository.length).toBe(0)
    })
  )

  it.live("that no longer decodes is an error with its id, ends no list, and can be mended", () =>
    Effect.gen(function* () {
      const { repository, counts } = yield* fresh
      yield* save(repository, {
        "counts/a.json": "\ufeff1\r\n",
        "counts/b.json": "{",
        "counts/c.json": "[]",
        "counts/d.json": bytesOf('"\xe9"'),
        "counts/e.json": "5",
        "counts/README": "No document.",
        "counts/in/f.json": "6"
      })
      const listed = yield* all(counts.list())
      expect(listed.map(({ value, error }) => value ?? error!.reason)).toEqual([1, "Json", "Schema", "Json", 5])
      const error = yield* Effect.flip(counts.update("c", (count) => count + 1, by))
      expect(error).toMatchObject({ _tag: "UnreadableDocument", id: "c", category: "Damage", cause: expect.anything() })
      yield* counts.put("c", 3, { ...by, ifVersion: listed[2]!.version })
      expect(yield* valueOf(counts, "c")).toBe(3)
    })
  )

  it.live("keeps the fields that an older schema does not know", () =>
    Effect.gen(function* () {
      const { repository, plans } = yield* fresh
      const older = Documents.collection(repository, "plans", Schema.Struct({ title: Schema.String }))
      const { version } = yield* plans.put("pro", pro, by)
      yield* older.update("pro", () => ({ title: "Plus" }), by)
      expect(yield* valueOf(plans, "pro")).toEqual({ ...pro, title: "Plus" })
      yield* older.put("pro", { title: "Plus" }, { ...by, basedOn: version })
      expect(yield* valueOf(plans, "pro")).toEqual({ ...pro, title: "Plus" })
    })
  )

  it.live("that is erased leaves no value on any branch", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const notes = Documents.collection(repository, "notes", Schema.String)
      yield* notes.put("a", "hunter2", by)
      yield* notes.put("a", "hunter22", { ...by, branch: "draft" })
      yield* notes.erase("a", by)
      expect(yield* holdersIn(place, "hunter2")).toEqual([])
      expect([yield* valueOf(notes, "a"), yield* valueOf(notes, "a", { at: "draft" })]).toEqual([undefined, undefined])
      expect(yield* all(notes.history("a"))).toMatchObject([{}, { error: { reason: "Erased", category: "NotFound" } }])
      // The same value again must not be taken for the erased revision.
      const stored = yield* notes.put("a", "hunter2", by)
      expect(yield* notes.get("a")).toEqual(Option.some(stored))
      yield* expectSound(repository)
    })
  )
})

it.live("any string is an id, and none leaves its collection", () =>
  Effect.gen(function* () {
    const [{ repository, counts }, random] = [yield* fresh, seeded(1)]
    const parts = [..."./\\%\0\n\r aA:*é\ud800😀", "%2F", "%/", ".hg", ".json", "..", "e\u0301", "x".repeat(130)]
    const generated = Array.from({ length: 300 }, () =>
      Array.from({ length: random.below(6) }, () => random.pick(parts)).join("")
    )
    const ids = [...new Set(["", "..", "../plans/pro", "CON", "a", "a.json/b", "é".repeat(500), ...generated])]
    yield* Documents.transaction(
      repository,
      by,
      Effect.forEach(ids, (id, at) => counts.put(id, at))
    )
    const listed: Array<Documents.Listed<number>> = []
    for (let page; (page = yield* all(counts.list({ after: listed.at(-1)?.id, limit: 40 }))).length > 0;)
      listed.push(...page)
    expect(listed.sort((a, b) => a.value! - b.value!).map(({ id }) => id)).toEqual(ids)
    for (const path of Object.keys(yield* textsAt(repository))) {
      expect(path).toMatch(/^counts\/([^/]+%\/)*[^/]*\.json$/)
      expect(Math.max(...path.split("/").map((part) => Buffer.byteLength(part)))).toBeLessThanOrEqual(255)
    }
  })
)

it.live("a history has every change of one document, in pages", () =>
  Effect.gen(function* () {
    const { counts } = yield* fresh
    yield* counts.put("a", 1, { user: "first" })
    yield* counts.put("b", 0, by)
    yield* counts.remove("a", by)
    yield* counts.put("a", 2, { ...by, description: "Again" })
    const page = yield* all(counts.history("a", { limit: 2 }))
    expect(page.map(({ value, changeset }) => [value, changeset.description])).toEqual([
      [2, "Again"],
      [undefined, "Remove counts/a.json"]
    ])
    const rest = yield* all(counts.history("a", { after: page[1]!.changeset.node }))
    expect(rest).toMatchObject([{ value: 1, changeset: { user: "first" } }])
  })
)

it.live("a feed resumes from each of its cursors with no gap and no repeat", () =>
  Effect.gen(function* () {
    const { repository, counts, plans } = yield* fresh
    yield* Documents.transaction(
      repository,
      by,
      Effect.all([counts.put("a", 1), plans.put("pro", pro), counts.put("b", 2)])
    )
    yield* counts.put("c", 3, { ...by, branch: "draft" })
    yield* counts.remove("a", by)
    yield* repository.merge({ from: "draft", ...by })
    yield* counts.put("end", 0, by)
    const from = (start: string | number) =>
      all(Stream.takeUntil(counts.watch({ start, every: 1 }), ({ id }) => id === "end"))
    const changes = yield* from(0)
    expect(changes.map(({ id, value }) => `${id} ${value}`)).toEqual(["a 1", "b 2", "a undefined", "c 3", "end 0"])
    for (const [at, { cursor }] of changes.slice(0, -1).entries())
      expect(yield* from(cursor)).toEqual(changes.slice(at + 1))
    expect(yield* Effect.flip(from("x"))).toMatchObject({ category: "Invalid" })
  })
)

it.live("a feed's cursor stays right when a strip gives the changesets new numbers", () =>
  Effect.gen(function* () {
    const { repository, counts } = yield* fresh
    yield* counts.put("draft", 0, { ...by, branch: "draft" })
    for (const id of ["a", "b", "c"]) yield* counts.put(id, 0, by)
    const next = (start: string | number) => all(Stream.take(counts.watch({ start }), 1))
    const [{ cursor, changeset }] = (yield* next(0)) as [Documents.Watched<number>]
    yield* repository.strip("draft")
    expect(yield* next(cursor)).toMatchObject([{ id: "b" }])
    expect(yield* all(Stream.take(repository.watch({ after: changeset.node }), 1))).toMatchObject([{ rev: 1 }])
  })
)

it("the sample of the first format is read, and its values are written the same today", () =>
  run(
    Effect.gen(function* () {
      const repository = yield* Effect.flatMap(onDisk(unpackFormatSample("documents-1", import.meta.url)), create)
      const notes = Documents.collection(repository, "my notes/2027", Schema.Unknown)
      const listed = yield* all(notes.list())
      expect(listed.map(({ id }) => id)).toEqual(["\n%/\\\ud800", "", "plain", "x".repeat(300), "é 😀"])
      for (const { id, value, version } of listed) {
        expect(value).toEqual({ id, nested: { list: [1, null] } })
        expect((yield* notes.put(id, value, by)).version).toBe(version)
      }
    })
  ))
