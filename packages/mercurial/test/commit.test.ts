import { catchAll, sleep } from "#effect"
import { forkChild } from "#effect/testing"
import { describe, expect, it } from "@effect/vitest"
import { ByteStore, Edit, OutcomeUnknown, Revlog, StoreFailure } from "@revlog/core"
import { type StoreCall, withFaults } from "@revlog/core/testing"
import { type EditConflict, type Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { identity } from "effect/Function"
import { longTests } from "../../../test/support/long.js"
import { textOf, utf8 } from "../../../test/support/text.js"
import { create, expectSound, put, putKey, save, textsAt, versionsIn, withLock } from "./committing.js"
import { fixture, inMemory, onDisk, run } from "./support.js"

const fresh = Effect.flatMap(inMemory, (place) => Effect.map(create(place), (repository) => ({ place, repository })))

describe("a commit", () => {
  it.live("shares its writes with those of other fibers, and fails alone", () =>
    Effect.gen(function* () {
      const { store } = yield* inMemory
      const keys: Array<string> = []
      const repository = yield* create({
        store: withFaults(store, { afterCommit: (key) => Effect.sync(() => void keys.push(key)) })
      })
      yield* save(repository, { file: "" })
      keys.length = 0
      const paths = Array.from({ length: 30 }, (_, at) => (at === 7 ? "file/inside" : `f${at}`))
      const outcomes = yield* Effect.forEach(
        paths,
        (path) =>
          Effect.match(save(repository, { [path]: path }), {
            onSuccess: ({ rev, p1 }) => rev - p1,
            onFailure: ({ _tag }) => _tag
          }),
        { concurrency: "unbounded" }
      )
      expect(outcomes).toEqual(paths.map((_, at) => (at === 7 ? "InvalidChange" : 1)))
      expect(keys.length).toBeLessThan(4)
      yield* expectSound(repository)
    })
  )

  longTests(() => {
    it.live("of more files than stay open is whole", () =>
      Effect.gen(function* () {
        const { repository } = yield* fresh
        const files = (text: string) =>
          Object.fromEntries(Array.from({ length: 600 }, (_, at) => [`f${at}`, text + at]))
        yield* save(repository, files("old"))
        yield* save(repository, files("new"))
        expect(yield* textsAt(repository)).toEqual(files("new"))
        yield* expectSound(repository)
      })
    )
  })

  it.live("gets its turn beside a writer that never pauses", () =>
    Effect.gen(function* () {
      const { store } = yield* inMemory
      const slow = {
        store: withFaults(store, {
          before: ({ operation }) => (/open|commit/.test(operation) ? sleep(2) : Effect.void)
        })
      }
      const [steady, other] = [yield* create(slow), yield* create(slow)]
      let count = 0
      yield* save(steady, { steady: "" })
      const rival = yield* forkChild(Effect.forever(Effect.suspend(() => save(steady, { steady: `${count++}` }))))
      for (const text of "abc") yield* save(other, { other: text })
      yield* Fiber.interrupt(rival)
      expect(count).toBeLessThan(60)
    })
  )

  it.live("that a filelog refuses is taken back, and keeps nobody else out", () =>
    Effect.gen(function* () {
      const { store } = yield* inMemory
      const denied = new StoreFailure({ key: "", reason: "PermissionDenied", detail: "No." })
      const repository = yield* create({
        lock: () => Effect.void,
        store: withFaults(store, {
          before: (call) =>
            call.operation === "commit" && call.key.endsWith("/locked.i") ? Effect.fail(denied) : Effect.void
        })
      })
      yield* save(repository, { a: "1" })
      expect(yield* Effect.flip(save(repository, { a: "2", locked: "" }))).toEqual(denied)
      yield* save(repository, { b: "1" })
      expect(yield* textsAt(repository)).toEqual({ a: "1", b: "1" })
      yield* expectSound(repository)
    })
  )

  it.live("that cannot be taken back says so, and the next writer ends it", () =>
    Effect.gen(function* () {
      const place = withLock(yield* inMemory)
      const denied = new StoreFailure({ key: "", reason: "PermissionDenied", detail: "No." })
      const isDenied = ({ key, edits }: StoreCall & { operation: "commit" }) =>
        key.endsWith("/locked.i") || edits.some(({ _tag }) => _tag !== "Append" && key.endsWith("/a.i"))
      const before = (call: StoreCall) =>
        call.operation === "commit" && isDenied(call) ? Effect.andThen(sleep(5), Effect.fail(denied)) : Effect.void
      const limited = yield* create({ ...place, store: withFaults(place.store, { before }) })
      yield* save(limited, { a: "1" })
      expect((yield* Effect.flip(save(limited, { a: "2", locked: "" })))._tag).toBe("OutcomeUnknown")
      const next = yield* create(place)
      yield* save(next, { b: "1" })
      expect(yield* textsAt(next)).toEqual({ a: "1", b: "1" })
      yield* expectSound(next)
    })
  )

  it.live("leaves alone a journal that another program makes meanwhile", () =>
    Effect.gen(function* () {
      const { store } = yield* inMemory
      const key = ".hg/store/journal"
      const plant = Effect.flatMap(store.open(key), (it) =>
        store.commit(it, [Edit.replace(key, utf8("fncache\x000\n"))])
      )
      const before = (call: StoreCall) =>
        call.operation === "commit" && call.key === key ? Effect.asVoid(Effect.orDie(plant)) : Effect.void
      const repository = yield* create({ store: withFaults(store, { before }), lock: () => Effect.void })
      expect((yield* Effect.flip(save(repository, { a: "" })))._tag).toBe("Conflict")
      expect((yield* Effect.flip(save(repository, { a: "" }))).message).toMatch("hg recover")
    })
  )

  it.live.each([false, true])(
    "whose reply is lost while others build on it and strip it is not made again (landed: %s)",
    (landed) =>
      Effect.gen(function* () {
        const { place, repository: other } = yield* fresh
        yield* save(other, { a: "kept" })
        const stripAll = Effect.forEach(["00changelog.i", "data/a.i", "00manifest.i"], (name) =>
          Effect.gen(function* () {
            const { key, options, store } = yield* other.access(`.hg/store/${name}`)
            yield* (yield* Effect.provideService(Revlog.open(key, options), ByteStore, store)).strip(1)
          })
        )
        let isFirst = true
        const lose = (key: string) =>
          Effect.suspend(() => {
            if (!isFirst) return Effect.void
            isFirst = false
            const meanwhile = Effect.orDie(Effect.scoped(Effect.andThen(save(other, { a: "other" }), stripAll)))
            return Effect.andThen(meanwhile, Effect.fail(new OutcomeUnknown({ key, detail: "lost" })))
          })
        const before = (call: StoreCall) => (call.operation === "commit" ? lose(call.key) : Effect.void)
        const stalled = yield* create({ store: withFaults(place.store, landed ? { afterCommit: lose } : { before }) })
        yield* save(stalled, { a: "late" })
        expect(yield* textsAt(yield* create(place))).toEqual({ a: landed ? "kept" : "late" })
        yield* expectSound(other)
      })
  )

  it.live("is refused until a strip has reached the manifest", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      for (const a of "12") yield* save(repository, { a })
      for (const name of ["00changelog.i", "data/a.i", "00manifest.i"]) {
        const { key, options, store } = yield* repository.access(`.hg/store/${name}`)
        yield* (yield* Effect.provideService(Revlog.open(key, options), ByteStore, store)).strip(1)
        if (name !== "00manifest.i") expect((yield* Effect.flip(save(repository, {})))._tag).toBe("IncompatibleWrite")
      }
      expect((yield* save(repository, { a: "3" })).rev).toBe(1)
      yield* expectSound(repository)
    })
  )
})

it.live("a repository that is made while another opens it is seen whole", () =>
  Effect.gen(function* () {
    const place = yield* inMemory
    let looks = 0
    const before = (call: StoreCall) =>
      call.operation === "open" && call.key === ".hg/requires" && ++looks === 2
        ? Effect.asVoid(Effect.orDie(Effect.scoped(create(place))))
        : Effect.void
    const { requirements } = yield* create({ store: withFaults(place.store, { before }) })
    expect(requirements).toEqual((yield* create(place)).requirements)
  })
)

describe("a commit is refused, with nothing written,", () => {
  const file = (path: string | Uint8Array) => ({ files: [{ path, content: "" }] })
  const paths = [
    "",
    "a\nb",
    "a\rb",
    "a\0b",
    "/a",
    "a/",
    "a//b",
    "./a",
    "a/../b",
    "..",
    ".hg",
    "a/.hg/b",
    ".HG/x",
    ".hg./x"
  ]
  const disguised = ["HG~1/x", "hg8b6c~1/x", ".h\u200cg/x", "\ufeff.hg/x", "\ud800"]
  const cases: Array<[string, unknown]> = [
    ...[...paths, ...disguised, "file/inside", "folder"].map((path): [string, unknown] => ["path", file(path)]),
    ["path", { files: ["new", "new/inside"].map((path) => ({ path, content: "" })) }],
    ["files", { files: ["a", utf8("a")].map((path) => ({ path, content: "" })) }],
    ["files", { files: [{ path: "a" }] }],
    ["files", { files: [{ path: "a", content: "", kind: "tree" }] }],
    ["files", { files: [{ path: "a", content: "", remove: true }] }],
    ...["", " \t\n", "a\nb", new Uint8Array([0xe9])].map((user): [string, unknown] => ["user", { user }]),
    ["description", { description: new Uint8Array([0xff]) }],
    ...[2 ** 31, -(2 ** 31) - 1, NaN, Date.now(), "0"].map((time): [string, unknown] => ["date", { time }]),
    ...[43201, -50401, 0.5].map((offset): [string, unknown] => ["date", { offset }]),
    ...["", "tip", "null", ".", "12", "a:b", " a", "a\nb"].map((branch): [string, unknown] => ["branch", { branch }]),
    ["branch", { branch: "a", extras: { branch: "b" } }],
    ["extras", { extras: { "a:b": "" } }],
    ["parents", { parents: [0, 0, 0] }]
  ]
  it.live.each(cases)("for its %s: %j", ([field, problem]) =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      yield* save(repository, { file: "", "folder/inside": "", "folder.txt": "" })
      const before = yield* versionsIn(place)
      expect(yield* Effect.flip(save(repository, { sound: "" }, problem!))).toMatchObject({
        _tag: "InvalidChange",
        field
      })
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )

  it.live("for an unknown parent, and for a text past the limit", () =>
    Effect.gen(function* () {
      const place = yield* inMemory
      const repository = yield* Repository.open(place, { create: true, maxTextSize: 1000 })
      const before = yield* versionsIn(place)
      expect((yield* Effect.flip(save(repository, {}, { parents: ["abc"] })))._tag).toBe("RevisionNotFound")
      expect((yield* Effect.flip(save(repository, { a: "a".repeat(1001) })))._tag).toBe("LimitExceeded")
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )

  it.each([
    ["trees", "treemanifest"],
    ["narrow-trees", "narrowhg-experimental"],
    ["v0", "revlogv1"],
    ["v2", "exp-revlogv2.2"],
    ["changelog-v2", "exp-changelog-v2"]
  ])("in a repository like %s, by name", async (name, requirement) => {
    const opened = Effect.flatMap(onDisk(await fixture(name)), create)
    const error = await run(Effect.flatMap(opened, (repository) => Effect.flip(save(repository, { a: "" }))))
    expect(error).toMatchObject({ _tag: "IncompatibleWrite", message: expect.stringContaining(requirement) })
  })

  it.live.each([
    ["journal", "", /hg recover/, withLock],
    ["fncache", "data/a.i\ndata/b", /debugrebuildfncache/, withLock],
    ["fncache", "data/a.i\ndata/b", /debugrebuildfncache/, identity<Place>],
    ["phaseroots", "1 abc\n", /line 1/, identity<Place>],
    ["revlog-inventory.json", '{"isFinished":false}', /copy/, identity<Place>]
  ] as const)("beside a %s of %j", ([name, content, message, kind]) =>
    Effect.gen(function* () {
      const place = kind(yield* inMemory)
      const repository = yield* create(place)
      yield* (place.lock ? putKey : put)(place, `.hg/store/${name}`, content)
      const before = yield* versionsIn(place)
      expect((yield* Effect.flip(save(repository, { a: "" }))).message).toMatch(message)
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )

  it.live("but not where a file and a folder change places", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      yield* save(repository, { a: "", "b/c": "" })
      yield* save(repository, { a: null, "a/c": "1", "b/c": null, b: "2", ".hgtags": "", "hg~": "" })
      expect(yield* textsAt(repository)).toEqual({ "a/c": "1", b: "2", ".hgtags": "", "hg~": "" })
    })
  )
})

describe("edits that are based on an older changeset", () => {
  const lines = (...changes: Array<readonly [number, string]>) => {
    const all = Array.from({ length: 9 }, (_, at) => `line ${at}\n`)
    for (const [at, line] of changes) all[at] = line
    return all.join("")
  }
  const long = Array.from({ length: 40_000 }, (_, at) => `row ${at}\n\n`).join("")
  const merging = (base: string | null, theirs: string | null, ours: string | null) =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const seen = yield* save(repository, { page: base })
      const head = yield* save(yield* create(place), { page: theirs })
      const before = yield* versionsIn(place)
      const merged = Effect.andThen(
        save(repository, { page: ours }, { basedOn: seen.node, user: "b" }),
        textsAt(repository)
      )
      return yield* catchAll(merged, (error) =>
        Effect.gen(function* () {
          expect(yield* versionsIn(place)).toEqual(before)
          expect(error).toMatchObject({
            _tag: "EditConflict",
            head: head.node,
            paths: ["page"]
          })
          const [file, ...others] = (error as EditConflict).files
          const sides = [file!.path, file!.ours, file!.base, file!.theirs].map((it) => (it ? textOf(it) : null))
          expect(sides).toEqual(["page", ours, base, theirs])
          expect(others).toEqual([])
          return file!.reason
        })
      )
    })

  it.live.each<[string, string | null, string | null, string | null, unknown]>([
    ["other lines", lines(), lines([1, "x\n"]), lines([7, ""]), { page: lines([1, "x\n"], [7, ""]) }],
    [
      "the same change",
      lines(),
      lines([1, "x\n"]),
      lines([1, "x\n"], [5, "y\n"]),
      { page: lines([1, "x\n"], [5, "y\n"]) }
    ],
    ["no change of ours", lines(), lines([1, "x\n"]), lines(), { page: lines([1, "x\n"]) }],
    ["CRLF, and no last line end", "a\r\nb\r\nc", "A\r\nb\r\nc", "a\r\nb\r\nC", { page: "A\r\nb\r\nC" }],
    [
      "lines that name properties",
      "a\n-\n__proto__",
      "b\n-\n__proto__",
      "a\n-\nconstructor",
      { page: "b\n-\nconstructor" }
    ],
    ["both ends of a long text", long, `top\n${long}`, `${long}end\n`, { page: `top\n${long}end\n` }],
    ["two removals", lines(), null, null, {}],
    ["two like additions", null, "a", "a", { page: "a" }],
    ["the same line", lines(), lines([1, "x\n"]), lines([1, "y\n"]), "Lines"],
    ["two additions", null, "a\n", "b\n", "Lines"],
    ["a binary file", `\0${lines()}`, `\0${lines([1, "x\n"])}`, `\0${lines([7, "y\n"])}`, "Binary"],
    ["our edit and their removal", lines(), null, lines([1, "x\n"]), "Removed"],
    ["our removal and their edit", lines(), lines([1, "x\n"]), null, "Removed"],
    [
      "a long text with no line of its own",
      "a\n".repeat(20_000),
      `x\n${"a\n".repeat(20_000)}`,
      `${"a\n".repeat(20_000)}y`,
      { page: `x\n${"a\n".repeat(20_000)}y` }
    ],
    ["too many lines", "\n".repeat(1_000_001), "a\n", "b\n", "TooLarge"]
  ])("meet %s", ([, base, theirs, ours, expected]) =>
    Effect.map(merging(base, theirs, ours), (it) => expect(it).toEqual(expected))
  )

  it.live("keep a kind that another has changed", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      const { node } = yield* save(repository, { run: "a" })
      yield* save(repository, {}, { files: [{ path: "run", content: "a", kind: "executable" }] })
      yield* save(repository, { run: "b" }, { basedOn: node })
      expect([yield* textsAt(repository), (yield* repository.files("tip"))[0]!.kind]).toEqual([
        { run: "b" },
        "executable"
      ])
    })
  )
})

it.live.each(["", "tip", "7", "a:b", "a\nb", "a "])("a bookmark may not be named %j", (name) =>
  Effect.gen(function* () {
    const { repository } = yield* fresh
    yield* save(repository, {})
    expect(yield* Effect.flip(repository.setBookmark(name, 0))).toMatchObject({
      _tag: "InvalidChange",
      field: "bookmark"
    })
  })
)
