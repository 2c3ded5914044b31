// Merges, back-outs, tags and the end of a branch. mergeOracle.long.test.ts holds merges to Mercurial's results.
import { describe, expect, it } from "@effect/vitest"
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { textOf, utf8 } from "../../../test/support/text.js"
import { create, emptyRepository, expectSound, rename, save, textsAt, versionsIn } from "./committing.js"
import { inMemory } from "./support.js"

type Files = Parameters<typeof save>[1]
const by = { user: "editor" }

/** The branch `draft` starts from `base`. */
const diverged = Effect.fnUntraced(function* (base: Files, ours: Files, theirs: Files) {
  const place = yield* inMemory
  const repository = yield* create(place)
  yield* save(repository, base)
  yield* save(repository, theirs, { branch: "draft" })
  yield* save(repository, ours)
  const merge = <E = never>(options?: Partial<Repository.MergeOptions<E>>) =>
    repository.merge({ from: "draft", ...by, ...options })
  return { place, repository, merge }
})

describe("a merge", () => {
  it.live("takes both sides' changes, says which paths it merged, and is not made twice", () =>
    Effect.gen(function* () {
      const { place, repository, merge } = yield* diverged(
        { both: "a\n-\nb\n", gone: "", ours: "", theirs: "" },
        { both: "A\n-\nb\n", ours: "1" },
        { both: "a\n-\nB\n", gone: null, theirs: "2", added: "3" }
      )
      expect(Option.getOrThrow(yield* repository.mergeBase("default", "draft")).rev).toBe(0)
      const made = yield* merge()
      expect(made).toMatchObject({ p1: 2, p2: 1, merged: ["both"] })
      expect(yield* textsAt(repository)).toEqual({ both: "A\n-\nB\n", ours: "1", theirs: "2", added: "3" })
      const before = yield* versionsIn(place)
      expect(yield* merge()).toMatchObject({ node: made.node, merged: [] })
      expect(yield* versionsIn(place)).toEqual(before)
      yield* expectSound(repository)
    })
  )

  it.live("with a conflict stores nothing, and has all three sides of each file", () =>
    Effect.gen(function* () {
      const { place, merge } = yield* diverged({ a: "0", b: "0" }, { a: "1", b: null }, { a: "2", b: "2" })
      const before = yield* versionsIn(place)
      expect(yield* Effect.flip(merge())).toMatchObject({
        _tag: "EditConflict",
        category: "Conflict",
        files: [
          { path: utf8("a"), reason: "Lines", base: utf8("0"), ours: utf8("1"), theirs: utf8("2") },
          { path: utf8("b"), reason: "Removed", base: utf8("0"), ours: undefined, theirs: utf8("2") }
        ]
      })
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )

  it.live("refuses a file and a folder of one name", () =>
    Effect.gen(function* () {
      const { merge } = yield* diverged({ a: "" }, { name: "" }, { "name/file": "" })
      expect(yield* Effect.flip(merge())).toMatchObject({ files: [{ reason: "Folder" }] })
    })
  )

  it.live("asks `resolve` first, which may decide, remove, decline or fail", () =>
    Effect.gen(function* () {
      const sides = (text: string, lines: string) => ({ decided: text, removed: text, declined: lines })
      const { repository, merge } = yield* diverged(
        sides("0", "a\n-\nb\n"),
        sides("1", "A\n-\nb\n"),
        sides("2", "a\n-\nB\n")
      )
      expect(yield* Effect.flip(merge({ resolve: () => Effect.fail("mine") }))).toBe("mine")
      const resolve: Repository.Resolve = ({ path, base, ours, theirs }) =>
        Effect.succeed({ decided: [base!, ours!, theirs!].map(textOf).join(""), removed: null }[path])
      expect((yield* merge({ resolve })).merged).toEqual(["decided", "declined", "removed"])
      expect(yield* textsAt(repository)).toEqual({ decided: "012", declined: "A\n-\nB\n" })
    })
  )

  it.live("keeps what others commit while it is worked out, unless it has `ifHead`", () =>
    Effect.gen(function* () {
      const { place, repository, merge } = yield* diverged({ a: "0" }, { a: "1" }, { a: "2" })
      const other = yield* create(place)
      const rivals: Array<Files> = [{ b: "1" }, { a: "3" }, { b: "2" }]
      const resolve: Repository.Resolve<unknown> = ({ ours, theirs }) =>
        Effect.as(save(other, rivals.shift()!), textOf(ours!) + textOf(theirs!))
      const ifHead = Option.getOrThrow(yield* repository.head("default"))
      expect(yield* Effect.flip(merge({ resolve, ifHead }))).toMatchObject({ _tag: "PreconditionFailed" })
      yield* merge({ resolve })
      expect(yield* textsAt(repository)).toEqual({ a: "32", b: "2" })
      expect(yield* repository.heads("default")).toHaveLength(1)
      yield* expectSound(repository)
    })
  )

  it.live("joins two heads of one branch", () =>
    Effect.gen(function* () {
      const repository = yield* emptyRepository
      const { node } = yield* save(repository, { a: "" })
      for (const path of ["b", "c"]) yield* save(repository, { [path]: "" }, { parents: [node] })
      const [, older] = yield* repository.heads("default")
      yield* repository.merge({ from: older!.node, ...by })
      expect(yield* repository.heads("default")).toMatchObject([{ p1: 2, p2: 1 }])
      expect(yield* textsAt(repository)).toEqual({ a: "", b: "", c: "" })
    })
  )
})

it.live("a commit asks `resolve` too, and says which paths were merged", () =>
  Effect.gen(function* () {
    const repository = yield* emptyRepository
    const { node: basedOn, merged } = yield* save(repository, { a: "0", b: "0" })
    yield* save(repository, { a: "1" })
    const resolve: Repository.Resolve = ({ ours, theirs }) => Effect.succeed(textOf(ours!) + textOf(theirs!))
    const made = yield* save(repository, { a: "2", b: "2" }, { basedOn, resolve })
    expect([merged, made.merged, yield* textsAt(repository)]).toEqual([[], ["a"], { a: "21", b: "2" }])
  })
)

describe("a back-out", () => {
  it.live("undoes one changeset and keeps the later ones", () =>
    Effect.gen(function* () {
      const repository = yield* emptyRepository
      yield* save(repository, { page: "a\n-\nb\n", removed: "back" })
      yield* save(repository, { page: "A\n-\nb\n", removed: null, added: "" })
      yield* rename(repository, "page", "moved")
      yield* save(repository, { moved: "A\n-\nB\n" })
      yield* repository.backOut(1, by)
      expect(yield* textsAt(repository)).toEqual({ moved: "a\n-\nB\n", removed: "back" })
      yield* repository.backOut(2, by)
      expect(yield* textsAt(repository)).toEqual({ page: "a\n-\nB\n", removed: "back" })
      expect((yield* repository.history("tip", "page")).at(-1)!.link).toBe(0)
      yield* expectSound(repository)
    })
  )

  it.live("conflicts with a later edit of the same lines, and needs the changeset on its branch", () =>
    Effect.gen(function* () {
      const { repository } = yield* diverged({ a: "0" }, { a: "1" }, { b: "" })
      yield* save(repository, { a: "2" })
      expect(yield* Effect.flip(repository.backOut(2, by))).toMatchObject({ _tag: "EditConflict" })
      const elsewhere = repository.backOut(1, { ...by, branch: "default" })
      expect(yield* Effect.flip(elsewhere)).toMatchObject({ _tag: "InvalidChange" })
    })
  )
})

it.live("tags that are made at once are all kept, and one moves only by force", () =>
  Effect.gen(function* () {
    const { place, repository } = yield* diverged({ a: "0" }, { a: "1" }, { a: "2" })
    const tag = (name: string, rev: number) => Effect.flatMap(create(place), (it) => it.tag(name, rev, by))
    yield* Effect.forEach(["v0", "v1", "v 2"], tag, { concurrency: 3 })
    for (const name of ["v0", "draft", "tip", "7", "a\nb", ""])
      expect(yield* Effect.flip(tag(name, 2)), name).toMatchObject({ _tag: "InvalidChange" })
    yield* repository.tag("v0", 2, { ...by, force: true })
    const trees = yield* Effect.forEach([0, 1, 2], (rev) => repository.at(rev))
    expect(trees.map(({ changeset }) => changeset.tags)).toEqual([[], ["v1"], ["v 2", "v0"]])
  })
)

it.live("a closed branch has no heads, until it is committed to", () =>
  Effect.gen(function* () {
    const { repository } = yield* diverged({ a: "0" }, { a: "1" }, { a: "2" })
    const { node } = yield* repository.changeset("draft")
    yield* save(repository, { b: "" }, { branch: "draft", parents: [0] })
    const late = repository.closeBranch("draft", { ...by, ifHead: node })
    expect(yield* Effect.flip(late)).toMatchObject({ _tag: "PreconditionFailed" })
    expect(yield* repository.heads("draft")).toHaveLength(2)
    yield* repository.closeBranch("draft", by)
    expect(yield* repository.heads("draft")).toEqual([])
    yield* save(repository, { c: "" }, { branch: "draft" })
    expect(yield* repository.heads("draft")).toHaveLength(1)
    expect(yield* Effect.flip(repository.closeBranch("none", by))).toMatchObject({ category: "NotFound" })
  })
)
