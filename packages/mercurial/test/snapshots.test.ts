// `at`, `log`, `diff` and `annotate`.
import { runCollect } from "#effect"
import { describe, expect, it } from "@effect/vitest"
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { longTests } from "../../../test/support/long.js"
import { seeded } from "../../../test/support/random.js"
import { textOf } from "../../../test/support/text.js"
import { all, create, emptyRepository, rename, save } from "./committing.js"
import { bytesOf, fixture, inMemory, openOnDisk, run, variants } from "./support.js"

const pathsOf = <E>(entries: Stream.Stream<{ path: string }, E>) => all(Stream.map(entries, ({ path }) => path))
const revsOf = (repository: Repository.Repository, options?: Repository.LogOptions) =>
  all(Stream.map(repository.log(options), ({ rev }) => rev))
const named = (...paths: Array<string>) => Object.fromEntries(paths.map((path) => [path, path]))

describe("a tree", () => {
  it.live("stays as it was while others commit", () =>
    Effect.gen(function* () {
      const repository = yield* emptyRepository
      const { node } = yield* save(repository, { a: "1", b: "1" })
      const tree = yield* repository.at("default")
      yield* save(repository, { a: "2", b: null, c: "2" })
      expect(tree.changeset).toMatchObject({ node, user: "editor", branch: "default", files: ["a", "b"] })
      expect([yield* tree.readText("a"), yield* pathsOf(tree.list())]).toEqual(["1", ["a", "b"]])
      expect(yield* Effect.flip(tree.read("c"))).toMatchObject({ _tag: "FileNotFound", category: "NotFound" })
      expect(yield* tree.stat("c")).toEqual(Option.none())
    })
  )

  it.live("lists folders with a delimiter, and a folder's node changes with its files alone", () =>
    Effect.gen(function* () {
      const repository = yield* emptyRepository
      yield* save(repository, named("a-", "a/b/c", "a/b/d", "a/e", "a0", "z"))
      yield* save(repository, { z: "" })
      yield* save(repository, { "a/b/c": "" })
      const trees = yield* Effect.forEach([0, 1, 2], (rev) => repository.at(rev))
      expect(yield* pathsOf(trees[0]!.list({ delimiter: "/" }))).toEqual(["a-", "a/", "a0", "z"])
      expect(yield* all(trees[0]!.list({ prefix: "a/", delimiter: "/" }))).toMatchObject([
        { path: "a/b/", kind: "folder" },
        { path: "a/e", kind: "file" }
      ])
      const [first, second, third] = yield* Effect.forEach(trees, (tree) => tree.stat("a/"))
      expect(second).toEqual(first)
      expect(third).not.toEqual(first)
    })
  )

  it.live("gives in pages what it gives whole", () =>
    Effect.gen(function* () {
      const [repository, random] = [yield* emptyRepository, seeded(1)]
      const folder = () => random.pick(["", "a/", "a/b/", "a.b/", "é/", "b/"])
      const paths = [...new Set(Array.from({ length: 900 }, () => `${folder()}f${random.below(400)}`))]
      yield* save(repository, named(...paths))
      const tree = yield* repository.at("tip")
      for (const [prefix, delimiter] of [[""], ["a"], ["a/"], ["", "/"], ["a/", "/"], ["none"]]) {
        const inner = (path: string) => (delimiter ? path.indexOf(delimiter, prefix!.length) + 1 : 0)
        const wanted = paths.filter((it) => it.startsWith(prefix!)).map((it) => it.slice(0, inner(it) || undefined))
        const paged: Array<string> = []
        for (let limit = 1; ; limit = 1 + random.below(120)) {
          const page = yield* pathsOf(tree.list({ prefix, delimiter, after: paged.at(-1), limit }))
          paged.push(...page)
          if (page.length < limit) break
        }
        expect(paged).toEqual([...new Set(wanted)].sort())
      }
      const files = yield* all(tree.readMany(paths))
      expect(files.map(({ path, content }) => [path, textOf(content)])).toEqual(paths.map((it) => [it, it]))
      for (const limit of [-1, 0.5, NaN])
        expect(yield* Effect.flip(runCollect(tree.list({ limit })))).toMatchObject({ category: "Invalid" })
    })
  )

  it.live("gives a name that is not UTF-8 as a string that survives JSON and finds the file again", () =>
    Effect.gen(function* () {
      const repository = yield* emptyRepository
      const files = [{ path: bytesOf("caf\xe9"), content: bytesOf("\xef\xbb\xbfth\xe9") }]
      yield* repository.commit({ user: "a", description: "", files })
      const tree = yield* repository.at("tip")
      const [path] = JSON.parse(JSON.stringify(yield* pathsOf(tree.list())))
      expect([path, yield* tree.readText(path)]).toEqual(["caf\udce9", "\ufeffth\udce9"])
    })
  )

  longTests(() =>
    it.each([...variants.filter((it) => !["censored", "ellipsis"].includes(it)), "7-largefiles"])(
      "of a %s repository reads every file that it lists",
      async (variant) => {
        const folder = await fixture(variant)
        await run(
          Effect.gen(function* () {
            const repository = yield* openOnDisk(folder)
            const tree = yield* repository.at("tip")
            const tracked = (yield* repository.files("tip")).map(({ path }) => textOf(path).replace(/^\.hglf\//, ""))
            const files = yield* all(tree.readMany(yield* pathsOf(tree.list())))
            expect(files.map(({ path }) => path.toWellFormed()).sort()).toEqual(tracked.sort())
            for (const { path, content } of files) expect(content).toEqual(yield* repository.readFile("tip", path))
          })
        )
      }
    )
  )
})

describe("a log", () => {
  it.live("goes by the head of default, and its pages stay right while others commit", () =>
    Effect.gen(function* () {
      const place = yield* inMemory
      const [repository, other] = [yield* create(place), yield* create(place)]
      for (const [at, branch] of ["default", "default", "side", "default", "default", "side"].entries())
        yield* save(repository, { a: `${at}` }, { branch })
      const page = yield* all(repository.log({ limit: 2 }))
      expect(page.map(({ rev }) => rev)).toEqual([4, 3])
      yield* save(other, { a: "later" })
      yield* repository.refresh
      expect(yield* revsOf(repository, { after: page[1]!.node })).toEqual([1, 0])
      expect(yield* revsOf(repository, { from: "side" })).toEqual([5, 2, 1, 0])
      expect(yield* revsOf(repository, { all: true, after: 6, limit: 3 })).toEqual([5, 4, 3])
    })
  )

  it.live("of a path has its removals, and follows a rename when asked", () =>
    Effect.gen(function* () {
      const repository = yield* emptyRepository
      yield* save(repository, { "d/a": "1", "d/ab": "" })
      yield* save(repository, { "d/ab": "2", dd: "" })
      yield* save(repository, { "d/a": "3" })
      yield* rename(repository, "d/a", "b")
      yield* save(repository, { b: "4" })
      for (let round = 0; round < 2; round++) {
        expect(yield* revsOf(repository, { path: "d/a" })).toEqual([3, 2, 0])
        expect(yield* revsOf(repository, { path: "d", after: 3 })).toEqual([2, 1, 0])
        expect(yield* revsOf(repository, { path: "b" })).toEqual([4, 3])
        expect(yield* revsOf(repository, { path: "b", follow: true })).toEqual([4, 3, 2, 0])
        expect(yield* revsOf(repository, { path: "never" })).toEqual([])
      }
    })
  )

  it.live("of an empty repository is empty", () =>
    Effect.map(Effect.flatMap(emptyRepository, revsOf), (revs) => expect(revs).toEqual([]))
  )
})

it.live("a diff has each change with its hunks, and a rename with its source in either direction", () =>
  Effect.gen(function* () {
    const repository = yield* emptyRepository
    yield* save(repository, { edited: "a\nb\n", gone: "x\n", old: "1\n2\n", "in/binary": "\0" })
    yield* rename(repository, "old", "middle")
    yield* rename(repository, "middle", "new")
    yield* save(repository, { edited: "a\nc", gone: null, new: "1\n3\n", "in/binary": "\0\0" })
    const diff = (from: number, to: number, options?: Repository.DiffOptions) =>
      all(
        Stream.mapEffect(repository.diff(from, to, options), ({ path, status, copiedFrom, hunks }) =>
          Effect.map(hunks, (hunks) => [path, status, copiedFrom, hunks.flatMap(({ lines }) => lines).join("")])
        )
      )
    expect(yield* diff(0, 3)).toEqual([
      ["edited", "modified", undefined, " a\n-b\n+c"],
      ["gone", "removed", undefined, "-x\n"],
      ["in/binary", "modified", undefined, ""],
      ["new", "added", "old", " 1\n-2\n+3\n"],
      ["old", "removed", undefined, "-1\n-2\n"]
    ])
    expect(yield* diff(3, 0, { prefix: "o" })).toEqual([["old", "added", "new", " 1\n-3\n+2\n"]])
    expect(yield* diff(-1, 0, { prefix: "g" })).toEqual([["gone", "added", undefined, "+x\n"]])
    expect(yield* diff(3, 3)).toEqual([])
  })
)

it.live("annotate follows lines through a rename and a merge", () =>
  Effect.gen(function* () {
    const repository = yield* emptyRepository
    yield* save(repository, { old: "a\n-\n-\nb\n" })
    yield* save(repository, { old: "a\n-\n-\nB\n" }, { branch: "side", user: "guest" })
    yield* rename(repository, "old", "new")
    yield* save(repository, { new: "A\n-\n-\nb\n" })
    yield* repository.merge({ from: "side", user: "editor" })
    const lines = yield* repository.annotate("default", "new")
    expect(lines.map(({ text, path, changeset }) => `${changeset.rev} ${changeset.user} ${path} ${text}`)).toEqual([
      "3 editor new A\n",
      "0 editor old -\n",
      "0 editor old -\n",
      "1 guest old B\n"
    ])
  })
)
