// What a commit makes of all that its author has left unsaid, and what a name means.
import { describe, expect, it } from "@effect/vitest"
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { textOf, utf8 } from "../../../test/support/text.js"
import { censor, create, expectSound, put, save, textsAt, versionsIn } from "./committing.js"
import { inMemory } from "./support.js"

const fresh = Effect.flatMap(inMemory, (place) => Effect.map(create(place), (repository) => ({ place, repository })))
const commit = (
  repository: Repository.Repository,
  files: Array<Repository.FileChange>,
  more?: Partial<Repository.NewChangeset>
) => save(repository, {}, { files, ...more })
const kindsAt = (repository: Repository.Repository) =>
  Effect.map(repository.files("tip"), (files) =>
    Object.fromEntries(files.map(({ path, kind }) => [textOf(path), kind]))
  )
const branchOf = ({ extras }: Repository.LoggedChangeset) => textOf(extras.get("branch") ?? utf8("default"))
describe("a commit's branch", () => {
  it.live("is that of its first parent or of basedOn, unless it is given", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      yield* save(repository, { prices: "10" })
      const { node } = yield* save(repository, { draft: "1" }, { branch: "next" })
      yield* save(repository, { prices: "12" })
      expect(branchOf(yield* save(repository, { draft: "2" }, { parents: [node] }))).toBe("next")
      expect(branchOf(yield* save(repository, { more: "3" }, { basedOn: node }))).toBe("next")
      expect(yield* textsAt(repository, "next")).toEqual({ prices: "10", draft: "2", more: "3" })
      expect(yield* textsAt(repository, "default")).toEqual({ prices: "12" })
      expect(branchOf(yield* save(repository, { a: "" }, { basedOn: node, branch: "default" }))).toBe("default")
      expect(branchOf(yield* save(repository, { a: "" }, { parents: ["null"] }))).toBe("default")
    })
  )

  it.live("and a bookmark cannot be given one name", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      yield* save(repository, { a: "" }, { branch: "next" })
      yield* repository.setBookmark("live", "tip")
      for (const name of ["default", "next"])
        expect(yield* Effect.flip(repository.setBookmark(name, "tip"))).toMatchObject({ field: "bookmark" })
      expect(yield* Effect.flip(save(repository, { a: "1" }, { branch: "live" }))).toMatchObject({ field: "branch" })
    })
  )
})

describe("a branch that is named as a parent", () => {
  const diverged = Effect.gen(function* () {
    const { place, repository } = yield* fresh
    yield* save(repository, { config: "a\n-\nb\n", old: "" })
    yield* save(repository, { page: "new" }, { branch: "draft" })
    return { repository, other: yield* create(place) }
  })
  const merge = { parents: ["default", "draft"] }

  it.live.each(["draft", "tip"])("as %j is its head when the commit lands", (name) =>
    Effect.gen(function* () {
      const { repository, other } = yield* diverged
      const later = yield* save(other, { later: "" }, { branch: "draft" })
      expect(yield* save(repository, { mine: "" }, { parents: [name] })).toMatchObject({ p1: later.rev })
    })
  )

  it.live("keeps in a merge what both branches have gained meanwhile", () =>
    Effect.gen(function* () {
      const { repository, other } = yield* diverged
      const fix = yield* save(other, { config: "A\n-\nb\n" })
      const later = yield* save(other, { config: "a\n-\nB\n", later: "1", old: null }, { branch: "draft" })
      expect(yield* save(repository, { page: "new" }, merge)).toMatchObject({ p1: fix.rev, p2: later.rev })
      expect(yield* textsAt(repository, "default")).toEqual({ config: "A\n-\nB\n", page: "new", later: "1" })
      yield* expectSound(repository)
    })
  )

  it.live.each(["default", "draft"])("makes a merge conflict with what %s has gained in the same lines", (branch) =>
    Effect.gen(function* () {
      const { repository, other } = yield* diverged
      yield* save(other, { config: "theirs\n" }, { branch })
      const refusal = yield* Effect.flip(save(repository, { config: "ours\n" }, merge))
      expect(refusal).toMatchObject({ _tag: "EditConflict", paths: ["config"] })
    })
  )

  it.live("may move in a commit that is made at the same time", () =>
    Effect.gen(function* () {
      const { repository } = yield* diverged
      const fix = save(repository, { config: "fixed", page: "new" })
      yield* Effect.all([fix, save(repository, { page: "new", old: null }, merge)], { concurrency: 2 })
      expect(yield* textsAt(repository, "default")).toEqual({ config: "fixed", page: "new" })
      yield* expectSound(repository)
    })
  )
})

describe("a file's kind", () => {
  it.live("stays through an edit, a rename and a merge, until another is given", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      yield* commit(repository, [
        { path: "run", content: "1", kind: "executable" },
        { path: "link", content: "run", kind: "symlink" }
      ])
      yield* save(repository, { run: "2", link: "go" })
      yield* commit(repository, [{ path: "go", content: "2", copiedFrom: "run" }])
      yield* commit(repository, [{ path: "tool", content: "3", kind: "executable" }], { branch: "side" })
      yield* commit(
        repository,
        [
          { path: "tool", content: "3" },
          { path: "run", content: "2", kind: "file" }
        ],
        { parents: ["default", "side"] }
      )
      expect(yield* kindsAt(repository)).toEqual({ run: "file", link: "symlink", go: "executable", tool: "executable" })
    })
  )
})

describe("what a commit cannot do", () => {
  it.live.each<[string, Repository.FileChange]>([
    ["a copy of a missing file", { path: "b", content: "", copiedFrom: "missing" }],
    ["a copy of itself", { path: "dir/a", content: "1", copiedFrom: "dir/a" }],
    ["the removal of a folder", { path: "dir", remove: true }],
    ["the removal of a misspelt path", { path: "./dir/a", remove: true }],
    ["a removal with a source", { path: "dir/a", remove: true, copiedFrom: "b" } as Repository.FileChange]
  ])("is refused: %s", ([, file]) =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      yield* save(repository, { "dir/a": "" })
      const before = yield* versionsIn(place)
      expect(yield* Effect.flip(commit(repository, [file]))).toMatchObject({ _tag: "InvalidChange", field: "files" })
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )

  const renameTo = (path: string): Array<Repository.FileChange> => [
    { path, content: "1", copiedFrom: "a" },
    { path: "a", remove: true }
  ]
  it.live.each<[string, Array<Repository.FileChange>, Array<Repository.FileChange>, string]>([
    ["a second rename", renameTo("b"), renameTo("c"), "Removed"],
    ["a folder where a file has come", [{ path: "b", content: "" }], [{ path: "b/c", content: "" }], "Folder"],
    ["a file where a folder has come", [{ path: "b/c", content: "" }], [{ path: "b", content: "" }], "Folder"]
  ])("for another's sake is a conflict: %s", ([, theirs, ours, reason]) =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      const { node } = yield* save(repository, { a: "1" })
      const head = yield* commit(repository, theirs)
      expect(yield* Effect.flip(commit(repository, ours, { basedOn: node }))).toMatchObject({
        _tag: "EditConflict",
        head: head.node,
        paths: [ours[0]!.path],
        files: [{ reason }]
      })
    })
  )

  it.live.each([{ a: null }, { b: "" }])("includes storing content that was censored, after %j", (between) =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      yield* save(repository, { a: "embargoed" })
      yield* save(repository, between as Record<string, string | null>)
      yield* censor(repository, "a", 0)
      const refusal = yield* Effect.flip(save(repository, { a: "embargoed" }))
      expect(refusal).toMatchObject({ _tag: "InvalidChange", message: expect.stringContaining("censored") })
      yield* save(repository, { a: "other" })
      expect(yield* textsAt(repository)).toMatchObject({ a: "other" })
    })
  )
})

describe("a name", () => {
  it.live("that is a number counts changesets, from the end if it is negative", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      const made = yield* Effect.forEach(Array(40).keys(), (rev) => save(repository, { a: `${rev}` }))
      for (const { rev, node } of made)
        for (const id of [`${rev}`, `${rev - 40}`, node.slice(0, 7)])
          expect(yield* repository.changeset(id), id).toMatchObject({ rev })
      for (const id of ["-41", "-0", ...Array.from({ length: 60 }, (_, at) => `${40 + at}`)])
        expect(yield* Effect.flip(repository.changeset(id))).toMatchObject({ _tag: "RevisionNotFound" })
    })
  )

  it.live("comes before the start of a node, however long that is", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      const name = (yield* save(repository, { a: "0" })).node.slice(0, 12)
      yield* Effect.andThen(save(repository, { a: "1" }), repository.setBookmark(name, 1))
      expect(yield* repository.changeset(name)).toMatchObject({ rev: 1 })
    })
  )

  it.live.each(["\n", "\r\n", "\r"])(
    "of a tag is found in lines that end with %j, and a local one can be outranked",
    (end) =>
      Effect.gen(function* () {
        const { place, repository } = yield* fresh
        const [a, b] = [(yield* save(repository, { a: "0" })).node, (yield* save(repository, { a: "1" })).node]
        yield* put(place, ".hg/localtags", [`${a} moved`, `${b} local`, `${"f".repeat(40)} kept`].join(end))
        yield* save(repository, { ".hgtags": [`${a} moved`, `${b} moved`, `${a} local`, `${a} kept`, ""].join(end) })
        expect(Object.fromEntries(yield* repository.tags)).toEqual({ moved: b, local: b, kept: a })
      })
  )

  it.live("of a branch is found though .hgtags has been censored", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      yield* Effect.andThen(save(repository, { ".hgtags": "password" }), censor(repository, ".hgtags", 0))
      expect(yield* repository.changeset("default")).toMatchObject({ rev: 0 })
    })
  )

  it.live("and a phase are not guessed from damaged phase roots", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const { node } = yield* save(repository, { a: "0" })
      yield* Effect.andThen(put(place, ".hg/store/phaseroots", `\ufeff2 ${node}\n`), repository.refresh)
      expect(yield* Effect.flip(repository.phase(0))).toMatchObject({ _tag: "CorruptRepository" })
      expect(yield* Effect.flip(repository.changeset("tip"))).toMatchObject({ _tag: "CorruptRepository" })
      expect(yield* textsAt(repository, 0)).toEqual({ a: "0" })
    })
  )
})

it.live("a file's history names ancestors, where another branch made the same changes first", () =>
  Effect.gen(function* () {
    const { repository } = yield* fresh
    yield* save(repository, { flag: "off" })
    for (const branch of ["draft", "default"]) {
      yield* save(repository, { flag: "on" }, { branch })
      yield* commit(repository, [{ path: "moved", content: "on", copiedFrom: "flag" }], { branch })
    }
    const linksAt = (id: string) => Effect.map(repository.history(id, "moved"), (all) => all.map(({ link }) => link))
    expect(yield* linksAt("draft")).toEqual([2, 1, 0])
    expect(yield* linksAt("default")).toEqual([4, 3, 0])
  })
)
