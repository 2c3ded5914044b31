import { streamOf } from "#effect"
import { describe, expect, it } from "@effect/vitest"
import { Bundle } from "@revlog/exchange"
import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { longTests } from "../../../test/support/long.js"
import { seeded } from "../../../test/support/random.js"
import { textOf } from "../../../test/support/text.js"
import { expectSound, save, textsAt, versionsIn } from "../../mercurial/test/committing.js"
import { bookmarks, bundle, changegroup, historyOf, none, part } from "./forge.js"
import { apply, bytesOf, filled, fresh, logOf, put, refusalOf, sample, sampleNodes } from "./support.js"

describe("a bundle that Mercurial made", () => {
  const types = ["none-v1", "gzip-v1", "bzip2-v1", "none-v2", "gzip-v2", "bzip2-v2", "zstd-v2", "changegroup-03"]

  it.live.each(types)("as %s is taken as drafts, in pieces of any size, and only once", (type) =>
    Effect.gen(function* () {
      const [{ place, repository }, bytes, random] = [yield* fresh, sample(`${type}.hg`), seeded(1)]
      const pieces: Array<Uint8Array> = []
      for (let at = 0; at < bytes.length;) pieces.push(bytes.subarray(at, (at += random.below(9))))
      const added = { changesets: 5, files: 6, fileRevisions: 9, censored: 0, headsGained: 0, markers: 0 }
      expect(yield* Bundle.apply(repository, streamOf(pieces))).toMatchObject(added)
      expect(yield* logOf(repository)).toBe(String(sample("log")).replace(/public|secret/g, "draft"))
      expect(yield* textsAt(repository, 3)).toMatchObject({ leak: "gone\n", odd: "\x01\nlike an envelope" })
      yield* expectSound(repository)

      const before = yield* versionsIn(place)
      expect(yield* apply(repository, bytes)).toMatchObject({ changesets: 0, files: 0, phasesMoved: 0 })
      expect(yield* versionsIn(place)).toEqual(before)
    })
  )

  it.live("brings its phases, also to changesets that are there, and never takes one back", () =>
    Effect.gen(function* () {
      expect(yield* logOf((yield* filled()).repository)).toBe(String(sample("log")))
      const { repository } = yield* filled("none-v2.hg")
      expect(yield* apply(repository, sample("phases.hg"))).toMatchObject({ changesets: 0, phasesMoved: 2 })
      expect(yield* logOf(repository)).toBe(String(sample("log")).replace("secret", "draft"))
    })
  )

  it.live("from a base needs that base", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const error = yield* refusalOf(place, apply(repository, sample("rest.hg")))
      expect(error).toMatchObject({ _tag: "BadHistory", reason: "Parent" })
      expect(yield* apply(repository, sample("start.hg"))).toMatchObject({ changesets: 2 })
      expect(yield* apply(repository, sample("rest.hg"))).toMatchObject({ changesets: 3 })
      yield* expectSound(repository)
    })
  )

  longTests(() => {
    it.live("of several bzip2 blocks may hold a file that compresses without limit", () =>
      Effect.gen(function* () {
        const { repository } = yield* fresh
        yield* apply(repository, sample("zeros.hg"))
        expect(Buffer.alloc(7e7).equals(yield* repository.readFile(0, "zeros"))).toBe(true)
      })
    )
  })

  it.live("may hold a tombstone, which is counted, and travels on", () =>
    Effect.gen(function* () {
      const [{ repository }, next] = [yield* fresh, yield* fresh]
      expect(yield* apply(repository, sample("censored.hg"))).toMatchObject({ changesets: 5, censored: 1 })
      const again = yield* bytesOf(yield* Bundle.make(repository))
      expect(yield* apply(next.repository, again)).toMatchObject({ changesets: 5, censored: 1 })
      expect((yield* Effect.flip(next.repository.readFile(0, "leak")))._tag).toBe("CensoredRevision")
      expect(textOf(yield* next.repository.readFile(1, "leak"))).toBe("gone\n")
    })
  )

  it.live("brings its obsolescence markers, once", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      expect(yield* apply(repository, sample("markers.hg"))).toMatchObject({ changesets: 5, markers: 1 })
      expect(yield* apply(repository, sample("markers.hg"))).toMatchObject({ changesets: 0, markers: 0 })
    })
  )

  it.live.each([
    ["stream-v1", "stream clone"],
    ["stream-v2", "stream clone"],
    ["trees", "tree manifest"]
  ])("as %s is refused by name", ([name, words]) =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      expect((yield* refusalOf(place, apply(repository, sample(`${name}.hg`)))).message).toContain(words)
    })
  )
})

it.live("parts that are advisory are passed over if they are unknown", () =>
  Effect.gen(function* () {
    const [{ repository }, history] = [yield* fresh, historyOf({ a: "1" })]
    const { node } = history.changesets[0]!
    const parts = [part("novel", "?"), changegroup(history), part("obsmarkers", "\x01"), bookmarks("b\xc3\xa9", node)]
    expect(yield* apply(repository, bundle(...parts))).toMatchObject({ changesets: 1, markers: 0 })
    expect(yield* repository.bookmarks).toEqual(new Map([["bé", node]]))
    yield* apply(repository, bundle(bookmarks("b\xc3\xa9", "f".repeat(40))))
    expect(yield* repository.bookmarks).toEqual(new Map())
  })
)

it.live("a source that fails gives its own error, and leaves nothing", () =>
  Effect.gen(function* () {
    const { place, repository } = yield* fresh
    const bytes = Stream.concat(streamOf([sample("none-v2.hg").subarray(0, 2000)]), Stream.fail("unplugged"))
    expect(yield* refusalOf(place, Bundle.apply(repository, bytes))).toBe("unplugged")
  })
)

describe("a bundle that we make", () => {
  it.live.each(["none", "gzip", "zstd"] as const)("with %s carries phases and bookmarks", (compression) =>
    Effect.gen(function* () {
      const [{ repository }, target] = [yield* filled(), yield* fresh]
      yield* repository.setBookmark("work é", 2)
      const made = yield* Bundle.make(repository, { compression })
      expect(made).toMatchObject({ changesets: 5, secret: 1 })
      // What is committed later is not in it.
      yield* save(repository, { later: "" })
      yield* apply(target.repository, yield* bytesOf(made))
      expect(yield* logOf(target.repository)).toBe(String(sample("log")))
      expect(yield* target.repository.bookmarks).toEqual(yield* repository.bookmarks)
      yield* expectSound(target.repository)
    })
  )

  longTests(() => {
    it.live("holds what any heads add to any base", () =>
      Effect.gen(function* () {
        const { repository } = yield* filled()
        const ancestors = [[0], [0, 1], [0, 2], [0, 1, 2, 3], [0, 1, 2, 3, 4]]
        for (const [base, had] of ancestors.entries())
          for (const [head, wanted] of ancestors.entries()) {
            const target = (yield* fresh).repository
            yield* apply(target, yield* bytesOf(yield* Bundle.make(repository, { heads: [base] })))
            const rest = yield* Bundle.make(repository, { heads: [head], base: [base] })
            const changesets = wanted.filter((rev) => !had.includes(rev)).length
            expect([rest, yield* apply(target, yield* bytesOf(rest))]).toMatchObject([{ changesets }, { changesets }])
            yield* expectSound(target)
          }
      })
    )
  })

  it.live("has a file's revision that was first made in a changeset which it leaves out", () =>
    Effect.gen(function* () {
      const [{ repository }, target] = [yield* fresh, yield* fresh]
      yield* save(repository, { a: "1" })
      yield* save(repository, { a: "2" }, { description: "one way" })
      yield* save(repository, { a: "2" }, { description: "the same manifest", parents: [0] })
      yield* save(repository, { a: "2", b: "" }, { description: "the same file", parents: [0] })
      for (const head of [3, 2])
        yield* apply(target.repository, yield* bytesOf(yield* Bundle.make(repository, { heads: [head] })))
      expect(yield* textsAt(target.repository)).toEqual({ a: "2" })
      yield* expectSound(target.repository)
    })
  )

  it.live("leaves secret changesets out if told to, and does not know them then", () =>
    Effect.gen(function* () {
      const { repository } = yield* filled()
      yield* repository.setBookmark("hush", 4)
      const bytes = yield* bytesOf(yield* Bundle.make(repository, { withSecret: false, compression: "none" }))
      expect(sampleNodes().map((node) => bytes.includes(node, 0, "hex"))).toEqual([true, true, true, true, false])
      expect(bytes.includes("hush")).toBe(false)
      const error = yield* Effect.flip(Bundle.make(repository, { withSecret: false, heads: [4] }))
      expect(error._tag).toBe("RevisionNotFound")
    })
  )

  it.live("keeps bookmarks that have diverged, or are on no changeset", () =>
    Effect.gen(function* () {
      const [{ place }, target] = [yield* filled(), yield* fresh]
      const [first, second] = sampleNodes()
      yield* put(place, ".hg/bookmarks", `${first} main\n${second} main@default\n${none} unborn\n`)
      const source = yield* Repository.open(place)
      yield* apply(target.repository, yield* bytesOf(yield* Bundle.make(source)))
      expect(Object.fromEntries((yield* target.repository.offer()).bookmarks)).toEqual({
        main: first,
        "main@default": second,
        unborn: none
      })
    })
  )

  it.live("of an empty repository is taken as nothing", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      expect(yield* apply(repository, yield* bytesOf(yield* Bundle.make(repository)))).toMatchObject({ changesets: 0 })
    })
  )
})
