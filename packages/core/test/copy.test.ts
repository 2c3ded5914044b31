import { resultOf } from "#effect"
import * as Result from "#effect/Result"
import { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { describe, expect, it } from "vitest"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import { addAll, create, getFile, inMemory, putFiles, textsOf } from "./support/stores.js"
import { digest, drafts } from "./support/texts.js"

const texts = drafts(seeded(1), 6)

const filesOf = Effect.fn(function* (key: string) {
  const { files } = yield* (yield* Revlog.open(key)).info()
  return yield* Effect.forEach(files, ({ file }) => Effect.map(getFile(key, file), digest))
})

const expectIdentical = Effect.gen(function* () {
  expect(yield* filesOf("to.i")).toEqual(yield* filesOf("from.i"))
})

const pair = Effect.fn(function* (options?: Revlog.OpenOptions) {
  const source = yield* create("from.i", options)
  yield* addAll(source, texts.slice(0, 4))
  return [source, yield* create("to.i")] as const
})

it(
  "a wrapper of a handle is refused as a target, since its own methods would be passed by",
  inMemory(function* () {
    const [source, target] = yield* pair()
    for (const wrapper of [{ ...target }, Object.create(target)])
      expect((yield* Effect.flip(source.copy(wrapper)))._tag).toBe("InvalidArgument")
    expect(yield* target.length).toBe(0)
  })
)

describe.each([{}, { inline: false }, { format: "v0" }, { format: "exp-v2" }] as const)("a copy of %j", (options) => {
  it(
    "has the same bytes, and a second one moves only what is new",
    inMemory(function* () {
      const [source, target] = yield* pair(options)
      expect(yield* source.copy(target)).toMatchObject({ added: 4, removed: 0 })
      yield* expectIdentical
      expect(yield* source.copy(target)).toEqual({ added: 0, removed: 0, bytes: 0 })

      yield* source.add(texts[4]!)
      const { added, bytes } = yield* source.copy(target)
      expect([added, bytes < 250]).toEqual([1, true])
      yield* expectIdentical
      expect(yield* textsOf(target)).toEqual(texts.slice(0, 5))
    })
  )

  it(
    "can stop early, and go on later",
    inMemory(function* () {
      const [source, target] = yield* pair(options)
      for (const length of [0, 2, 4]) {
        yield* source.copy(target, { length })
        expect(yield* textsOf(yield* Revlog.open("to.i"))).toEqual(texts.slice(0, length))
      }
      yield* expectIdentical
    })
  )

  it.each([false, true])("overwrites history that only the target has only by force, rewrite: %s", (rewrite) =>
    inMemory(function* () {
      const [source, target] = yield* pair(options)
      yield* source.copy(target, { rewrite })
      yield* source.strip(2)
      yield* source.add(texts[5]!)

      expect(yield* Effect.flip(source.copy(target, { rewrite }))).toMatchObject({
        _tag: "Diverged",
        key: "to.i",
        rev: 2
      })
      expect(yield* textsOf(yield* Revlog.open("to.i"))).toEqual(texts.slice(0, 4))
      expect(yield* source.copy(target, { rewrite, force: true })).toMatchObject({ added: 1, removed: 2 })
      expect(yield* textsOf(yield* Revlog.open("to.i"))).toEqual([texts[0], texts[1], texts[5]])
    })()
  )
})

it(
  "a copy follows its source across the split",
  inMemory(function* () {
    const [source, target] = yield* pair()
    yield* source.copy(target)
    yield* source.add(seeded(2).bytes(200_000))
    yield* source.copy(target)
    expect(yield* filesOf("to.i")).toHaveLength(2)
    yield* expectIdentical
  })
)

it.each([
  [false, "v1"],
  [true, "v1"],
  [false, "exp-v2"],
  [true, "exp-v2"]
] as const)("a copy passes censoring on, and does not undo it, rewrite: %s, %s", (rewrite, format) =>
  inMemory(function* () {
    const [source, target] = yield* pair({ format })
    const uncensored = yield* create("old.i")
    yield* source.copy(uncensored)
    yield* source.copy(target, { rewrite })
    yield* source.censor(1, { tombstone: "gone" })
    yield* source.copy(target, { rewrite })

    const again = yield* resultOf(uncensored.copy(target, { rewrite }))
    expect(Result.isFailure(again) ? Result.failureOf(again)._tag : Result.successOf(again).bytes).toBe(
      rewrite ? 0 : "Diverged"
    )
    expect(yield* (yield* Revlog.open("to.i")).verify()).toMatchObject({ problems: [], censored: [1] })
  })()
)

it(
  "a rewrite uses the target's compression and the source's shape",
  inMemory(function* () {
    const [source] = yield* pair({ generalDelta: false, compression: "none" })
    const target = yield* create("to.i", { compression: "zstd" })
    yield* source.copy(target, { rewrite: true })
    expect(yield* target.info()).toMatchObject({ format: "v1", generalDelta: false })
    expect((yield* target.stats()).revisions[0]!.compression).toBe("zstd")
  })
)

it(
  "a damaged source is refused, unless the copy is told to stop before the damage",
  inMemory(function* () {
    const [, target] = yield* pair()
    yield* putFiles("from.i", { "from.i": (yield* getFile("from.i"))!.subarray(0, -1) })
    const source = yield* Revlog.open("from.i")
    expect(yield* Effect.flip(source.copy(target))).toMatchObject({ reason: "TornIndex" })
    expect(yield* source.copy(target, { length: 3 })).toMatchObject({ added: 3 })
  })
)

it(
  "force restores a damaged target",
  inMemory(function* () {
    const [source, target] = yield* pair({ inline: false })
    yield* source.copy(target)
    yield* putFiles("to.i", { "to.d": utf8("x"), "to.i": yield* getFile("to.i") })
    yield* target.refresh()
    expect(yield* Effect.flip(source.copy(target))).toMatchObject({ reason: "MissingData" })
    yield* source.copy(target, { force: true })
    yield* expectIdentical
  })
)

/** Changes one byte of a file of a revlog, `fromEnd` bytes before its end. */
const rot = Effect.fn(function* (key: string, place: number, fromEnd: number) {
  const { file } = (yield* (yield* Revlog.open(key)).info()).files.at(place)!
  const bytes = (yield* getFile(key, file))!
  bytes[bytes.length - fromEnd]! ^= 0x10
  yield* putFiles(key, { [file]: bytes, ...(file !== key && { [key]: yield* getFile(key) }) })
})

describe.each([
  [{ compression: "none" }, 0],
  [{ compression: "none", inline: false }, 1],
  [{ compression: "none", format: "exp-v2" }, 2]
] as const)("when a text has rotted in %j", (options, place) => {
  it.each([false, true])("force mends the target, rewrite: %s", (rewrite) =>
    inMemory(function* () {
      const [source] = yield* pair(options)
      yield* source.copy(yield* create("to.i", options), { rewrite })
      yield* rot("to.i", place, 1)
      const target = yield* create("to.i", options)
      expect((yield* target.verify()).problems).toMatchObject([{ rev: 3 }])
      expect(yield* source.copy(target, { force: true, rewrite })).toMatchObject({ added: 0, removed: 0 })
      expect((yield* target.verify()).problems).toEqual([])
      expect(yield* source.copy(target, { force: true, rewrite })).toMatchObject({ bytes: 0 })
      if (!rewrite) yield* expectIdentical
    })()
  )

  it(
    "force does not put the source's over the last good copy",
    inMemory(function* () {
      const [source, target] = yield* pair(options)
      yield* source.copy(target)
      yield* rot("from.i", place, 1)
      const error = yield* Effect.flip((yield* Revlog.open("from.i")).copy(target, { force: true }))
      expect(error).toMatchObject({ _tag: "CorruptRevlog", key: "from.i", rev: 3 })
      expect(yield* textsOf(yield* Revlog.open("to.i"))).toEqual(texts.slice(0, 4))
    })
  )
})

it(
  "an entry that has rotted in the source is not put over the target's",
  inMemory(function* () {
    const [source, target] = yield* pair({ inline: false })
    yield* source.copy(target)
    // The low byte of its delta base.
    yield* rot("from.i", 0, 64 - 19)
    expect(yield* Effect.flip(source.copy(target))).toMatchObject({ _tag: "CorruptRevlog", key: "from.i", rev: 3 })
    expect(yield* textsOf(yield* Revlog.open("to.i"))).toEqual(texts.slice(0, 4))
  })
)

it(
  "verify can start at a later revision",
  inMemory(function* () {
    const log = yield* create("a.i", { compression: "none", inline: false })
    yield* addAll(log, [seeded(1).bytes(100), seeded(2).bytes(100)])
    yield* rot("a.i", 1, 150)
    const revsOf = (start: number) =>
      Effect.map(log.verify({ start }), ({ problems }) => problems.map(({ rev }) => rev))
    expect([yield* revsOf(0), yield* revsOf(1)]).toEqual([[0], []])
  })
)

describe("a copy of a revlog with a wrong hash", () => {
  const rotten = Effect.gen(function* () {
    yield* addAll(yield* create("rotten.i"), [utf8("one"), utf8("balance=100")])
    const file = (yield* getFile("rotten.i"))!
    yield* putFiles("rotten.i", { "rotten.i": file.with(-3, 0x39) })
    return yield* create("rotten.i")
  })

  it(
    "fails, and writes nothing",
    inMemory(function* () {
      const [source, target] = [yield* rotten, yield* create("backup.i")]
      for (const options of [{}, { force: true }, { rewrite: true }])
        expect(yield* Effect.flip(source.copy(target, options))).toMatchObject({
          _tag: "CorruptRevlog",
          reason: "HashMismatch",
          rev: 1
        })
      expect(yield* getFile("backup.i")).toBeUndefined()
    })
  )

  it(
    "takes the revisions before the damage, or all of them unverified",
    inMemory(function* () {
      const [source, target] = [yield* rotten, yield* create("backup.i")]
      expect(yield* source.copy(target, { length: 1 })).toMatchObject({ added: 1 })
      expect(yield* Effect.flip(source.copy(target))).toMatchObject({ _tag: "CorruptRevlog" })
      expect(yield* source.copy(target, { verify: false })).toMatchObject({ added: 1 })
    })
  )
})
