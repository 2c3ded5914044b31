/** What a repository does in every store. A new backend calls `repositorySuite` from its own tests. */
import { runCollect, sleep } from "#effect"
import { forkChild } from "#effect/testing"
import { expect, it } from "@effect/vitest"
import { nullNode } from "@revlog/core"
import { type Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { posix } from "node:path"
import { tempFolder } from "../../../test/support/folders.js"
import { seeded } from "../../../test/support/random.js"
import { textOf } from "../../../test/support/text.js"
import {
  censor,
  create,
  descriptionsIn,
  expectSound,
  holdersIn,
  put,
  rename,
  save,
  textsAt,
  transfer,
  versionsIn
} from "./committing.js"
import { copy, digests, fixture, inMemory, run, sha1 } from "./support.js"

const secret = "hunter2"

/** `emptyPlace` gives a new, empty place each time that it runs. */
export const repositorySuite = (emptyPlace: Effect.Effect<Place, unknown, Scope.Scope>) => {
  const fresh = Effect.flatMap(emptyPlace, (place) =>
    Effect.map(create(place), (repository) => ({ place, repository }))
  )

  it.live(
    "a commit has the node that `hg commit` gives, and is seen at once by its own handle and after `refresh` by others",
    () =>
      Effect.gen(function* () {
        const { place, repository } = yield* fresh
        const other = yield* Repository.open(place)
        expect(yield* other.length).toBe(0)
        const made = yield* save(repository, { a: "a\n" }, { user: "test", description: "a" })
        // echo a > a; hg commit -A -u test -d "0 0" -m a
        expect(made.node).toBe("cb9a9f314b8b07ba71012fcdbc544b5a4d82ff5b")
        expect({ ...(yield* repository.changeset("tip")), merged: [] }).toEqual(made)
        expect(yield* other.length).toBe(0)
        yield* other.refresh
        expect([yield* textsAt(other), yield* other.phase("tip")]).toEqual([{ a: "a\n" }, "draft"])
      })
  )

  it.live("a commit that is there already changes nothing", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const first = yield* save(repository, { a: "1" }, { parents: [] })
      yield* save(repository, { a: "2" })
      const before = yield* versionsIn(place)
      expect(yield* save(repository, { a: "1" }, { parents: [nullNode] })).toEqual(first)
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )

  it.live("a commit goes on the head of its branch, and a new branch starts from the default one", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      const branches = ["default", "stable", "default", "stable", "next", "default"]
      const made = yield* Effect.forEach(branches, (branch, at) => save(repository, { [branch]: `${at}` }, { branch }))
      expect(made.map(({ p1 }) => p1)).toEqual([-1, 0, 0, 1, 2, 2])
      expect(yield* textsAt(repository, "stable")).toEqual({ default: "0", stable: "3" })
    })
  )

  it.live("commits through several handles at once all land, in one line of history", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const pages = ["a", "b", "c", "d"]
      const writer = (page: string) =>
        Effect.flatMap(create(place), (handle) =>
          Effect.forEach(["1", "2", "3"], (text) => save(handle, { [page]: text }))
        )
      const made = yield* Effect.forEach(pages, writer, { concurrency: "unbounded" })
      expect(made.flat().filter(({ rev, p1 }) => p1 !== rev - 1)).toEqual([])
      yield* repository.refresh
      expect(yield* repository.length).toBe(12)
      expect(yield* textsAt(repository)).toEqual({ a: "3", b: "3", c: "3", d: "3" })
      yield* expectSound(repository)
    })
  )

  it.live("edits of other lines are merged, and an edit of the same line conflicts and stores nothing", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const { node } = yield* save(repository, { page: "a\n-\nb\n" })
      yield* save(yield* create(place), { page: "A\n-\nb\n" })
      yield* save(repository, { page: "a\n-\nB\n" }, { basedOn: node })
      const error = yield* Effect.flip(save(repository, { page: "x\n-\nb\n" }, { basedOn: node }))
      expect(error).toMatchObject({ _tag: "EditConflict", paths: ["page"] })
      const reopened = yield* Repository.open(place)
      expect(yield* reopened.length).toBe(3)
      expect(yield* textsAt(reopened)).toEqual({ page: "A\n-\nB\n" })
    })
  )

  it.live("files come back whatever their names and sizes", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const names = ["Readme", "README", "aux.c", "ünï/côde", "a b/c%20d?", ".hidden/x.i", `${"long/".repeat(40)}name`]
      const files = { ...Object.fromEntries(names.map((name) => [name, name])), empty: "" }
      const large = seeded(1).bytes(300_000)
      yield* save(repository, files)
      yield* save(repository, { large })
      const reopened = yield* Repository.open(place)
      expect(yield* textsAt(reopened, 0)).toEqual(files)
      expect(sha1(yield* reopened.readFile("tip", "large"))).toBe(sha1(large))
      yield* expectSound(reopened)
    })
  )

  it.live("a push from another repository lands whole", () =>
    Effect.gen(function* () {
      const source = yield* create(yield* inMemory)
      for (const text of ["1", "2"]) yield* save(source, { a: text, [text]: text })
      const { place, repository } = yield* fresh
      yield* transfer(source, repository)
      const reopened = yield* Repository.open(place)
      expect(yield* reopened.changeset("tip")).toEqual(yield* source.changeset("tip"))
      expect(yield* textsAt(reopened)).toEqual({ a: "2", 1: "1", 2: "2" })
      yield* expectSound(reopened)
    })
  )

  it.live("a censored text cannot be read, and the revisions round it can", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      for (const text of ["before", "password", "after"]) yield* save(repository, { config: text })
      yield* censor(repository, "config", 1)
      const reopened = yield* Repository.open(place)
      expect(yield* Effect.flip(reopened.readFile(1, "config"))).toMatchObject({ _tag: "CensoredRevision" })
      expect(yield* textsAt(reopened, 0)).toEqual({ config: "before" })
      expect(yield* textsAt(reopened, 2)).toEqual({ config: "after" })
    })
  )

  it.live("of several commits with one precondition, one lands", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const race = Effect.fnUntraced(function* (conditions: Repository.Preconditions, path: string) {
        const handles = [repository, repository, yield* create(place), yield* create(place)]
        const tags = yield* Effect.forEach(
          handles,
          (handle, at) =>
            Effect.match(save(handle, { [path]: `${JSON.stringify(conditions)} ${at}` }, conditions), {
              onFailure: ({ _tag }) => _tag,
              onSuccess: () => "landed"
            }),
          { concurrency: "unbounded" }
        )
        expect(tags.sort()).toEqual([...Array(3).fill("PreconditionFailed"), "landed"])
        return yield* Effect.andThen(repository.refresh, repository.at("default"))
      })
      const first = yield* race({ ifHead: null }, "a")
      yield* race({ ifHead: first.changeset.node }, "a")
      const tree = yield* race({ ifFiles: { "in/b": null } }, "in/b")
      const nodeOf = (path: string) => Effect.map(tree.stat(path), (entry) => Option.getOrThrow(entry).node)
      yield* race({ ifFiles: { "in/": yield* nodeOf("in/") } }, "in/c")
      yield* race({ ifFiles: { a: yield* nodeOf("a"), none: null } }, "a")
      expect(yield* repository.length).toBe(5)
    })
  )

  it.live("`censor` reaches a file's earlier names, its branches and its copies", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const copied = (path: string, copiedFrom: string, content: string) =>
        save(repository, {}, { files: [{ path, content, copiedFrom }] })
      yield* save(repository, { old: "clean", unrelated: "clean" })
      yield* save(repository, { old: `${secret} 1` })
      yield* save(repository, { old: `${secret} 2` }, { branch: "side" })
      yield* rename(repository, "old", "config")
      yield* copied("copy", "config", `${secret} 3`)
      yield* copied("copy of copy", "copy", `${secret} 4`)
      yield* save(repository, { config: "clean again", copy: null })
      expect(yield* holdersIn(place, secret)).not.toEqual([])

      const { revisions } = yield* repository.censor("config", { where: (it) => textOf(it).includes(secret) })
      expect(revisions.map(({ path }) => path).sort()).toEqual(["config", "copy", "copy of copy", "old", "old"])
      expect(yield* holdersIn(place, secret)).toEqual([])
      const reopened = yield* Repository.open(place)
      expect(textOf(yield* reopened.readFile("default", "config"))).toBe("clean again")
      expect(yield* textsAt(reopened, 0)).toEqual({ old: "clean", unrelated: "clean" })
      yield* expectSound(reopened)
    })
  )

  it.live("`strip` erases a changeset and its descendants, and keeps those that came between", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const other = yield* create(place)
      yield* save(repository, { page: "0" })
      const draft = { branch: "draft", description: secret }
      const first = yield* save(repository, { page: secret, [`${secret}/${secret}`]: "" }, draft)
      const kept = yield* save(other, { page: "1", same: "on both" })
      const second = yield* save(repository, { same: "on both", also: "on both" }, draft)
      yield* save(other, { also: "on both" })
      yield* repository.setBookmark("mark", second.node)

      const early = repository.strip(first.node, { atMost: 1 })
      expect(yield* Effect.flip(early)).toMatchObject({ _tag: "PreconditionFailed" })
      expect(yield* repository.strip(first.node)).toEqual({ removed: [first.node, second.node] })
      expect(yield* holdersIn(place, secret)).toEqual([])
      yield* save(other, { page: "2" })
      const reopened = yield* Repository.open(place)
      expect([(yield* reopened.changeset(kept.node)).rev, (yield* reopened.changeset("mark")).rev]).toEqual([1, 0])
      expect(yield* textsAt(reopened)).toEqual({ page: "2", same: "on both", also: "on both" })
      yield* expectSound(reopened)
    })
  )

  it.live("`remove` leaves nothing, whoever has it open, and the place can be used again", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const neighbour = { ...place, prefix: posix.join(place.prefix ?? "", "neighbour") }
      yield* save(yield* create(neighbour), { a: "" })
      yield* save(repository, { [secret]: secret, large: seeded(1).bytes(300_000) })
      yield* Repository.remove(place)
      expect(yield* Effect.flip(save(repository, { [secret]: "late" }))).toMatchObject({ category: "NotFound" })
      expect((yield* versionsIn(place)).filter(({ key }) => !key.includes("neighbour/"))).toEqual([])
      expect([yield* Repository.exists(place), yield* Repository.exists(neighbour)]).toEqual([false, true])
      yield* Repository.remove(place)

      const next = yield* create(place)
      yield* save(next, { b: "" })
      expect([yield* descriptionsIn(next), yield* holdersIn(place, secret)]).toEqual([["b"], []])
      yield* expectSound(next)
    })
  )

  it.live("`gc` keeps every changeset", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      for (const text of ["1", "2", "3"]) yield* save(repository, { [text]: text })
      yield* repository.gc({ grace: 0 })
      const reopened = yield* Repository.open(place)
      expect(yield* descriptionsIn(reopened)).toEqual(["1", "2", "3"])
      yield* expectSound(reopened)
    })
  )

  it("a repository that Mercurial made is copied in and out again, byte for byte", async () => {
    const [original, back] = [await fixture("default"), tempFolder()]
    await run(Effect.flatMap(emptyPlace, (place) => Effect.andThen(copy(original, place), copy(place, back))))
    expect(digests(back)).toEqual(digests(original))
  })

  it.live("bookmarks are set, moved and removed, and come before tags, branches and short prefixes", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const first = yield* save(repository, { a: "" }, { branch: "name" })
      const second = yield* save(repository, { b: "" })
      const third = yield* save(repository, { ".hgtags": `${second.node} name\n` })
      const named = (id: string) => Effect.map(repository.changeset(id), ({ rev }) => rev)
      expect(yield* named("name")).toBe(1)
      const prefix = first.node.slice(0, 6)
      // Mercurial makes such a bookmark if it is forced.
      yield* put(place, posix.join(place.prefix ?? "", ".hg/bookmarks"), `${first.node} name\n`)
      for (const name of [prefix, "ünï code"]) yield* repository.setBookmark(name, 0)
      yield* Effect.all([repository.setBookmark("name", "tip"), (yield* create(place)).setBookmark(prefix, 2)], {
        concurrency: 2
      })
      yield* repository.refresh
      expect(yield* Effect.forEach(["name", prefix, "ünï code"], named)).toEqual([2, 2, 0])
      for (const name of ["name", prefix, "never set"]) yield* repository.removeBookmark(name)
      expect([yield* named("name"), yield* named(prefix)]).toEqual([1, 0])
      expect(yield* repository.bookmarks).toEqual(new Map([["ünï code", first.node]]))
      expect(yield* repository.branches).toEqual(
        new Map([
          ["default", third.node],
          ["name", first.node]
        ])
      )
    })
  )

  it.live("`watch` gives what anyone adds, with its files", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      yield* save(repository, { page: "old" })
      const texts = Stream.mapEffect(repository.watch({ every: 5 }), ({ node }) => repository.readFile(node, "page"))
      const watcher = yield* forkChild(runCollect(Stream.take(texts, 3)))
      yield* sleep(20)
      const other = yield* create(place)
      for (const [writer, page] of [
        [other, "1"],
        [repository, "2"],
        [other, "3"]
      ] as const)
        yield* save(writer, { page })
      expect(Array.from(yield* Fiber.join(watcher), textOf)).toEqual(["1", "2", "3"])
    })
  )

  it.live("a mirror takes commits, and a forced copy takes them away for good", () =>
    Effect.gen(function* () {
      const [source, target] = [yield* inMemory, yield* emptyPlace]
      const original = yield* create(source)
      yield* save(original, { shared: "" })
      expect((yield* copy(source, target)).omitted).toEqual([])
      const mirror = yield* create(target)
      yield* save(mirror, { own: "" })
      expect((yield* Effect.flip(copy(source, target)))._tag).toBe("Diverged")
      yield* copy(source, target, { force: true })
      yield* save(mirror, { later: "" })
      expect(yield* descriptionsIn(mirror)).toEqual(["shared", "later"])
      yield* expectSound(mirror)
    })
  )
}
