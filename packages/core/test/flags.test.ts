import { readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { ExternalTexts, Node, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { describe, expect, it } from "vitest"
import { storeOf, tempFolder } from "../../../test/support/folders.js"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import { fixtureRepository } from "./support/fixtures.js"
import { addAll, create, getFile, inMemory, onDisk, putFiles, textsOf } from "./support/stores.js"
import { drafts, joined } from "./support/texts.js"

const withFlags = Effect.fn(function* (flags: number) {
  const log = yield* create("a.i", { inline: false })
  yield* addAll(log, drafts(seeded(1), 3))
  const index = Buffer.from((yield* getFile("a.i"))!)
  index.writeUInt16BE(flags, 64 + 6)
  yield* putFiles("a.i", { "a.i": index })
  return yield* Revlog.open("a.i")
})

describe("censored", () => {
  it("Mercurial's tombstone is reported by reads, and is no damage", () =>
    onDisk(
      storeOf(fixtureRepository("censored")),
      Effect.gen(function* () {
        const log = yield* Revlog.open("data/notes.i")
        expect(yield* Effect.flip(log.read(1))).toMatchObject({
          _tag: "CensoredRevision",
          rev: 1,
          tombstone: "a password"
        })
        expect(yield* log.read(1, { raw: true })).toEqual(utf8("\x01\ncensored: a password\n\x01\n"))
        expect(yield* log.verify()).toMatchObject({ problems: [], censored: [1] })
      })
    ))

  it.each([{}, { inline: false }, { inline: false, generalDelta: false }, { format: "exp-v2" }] as const)(
    "censoring a revlog of %j leaves no trace of the text, and all else readable",
    async (options) => {
      const folder = tempFolder()
      const texts = drafts(seeded(2), 5)
      texts[1] = joined(texts[1]!, utf8("swordfish"))
      const filesWithSecret = () =>
        readdirSync(folder).filter((name) => readFileSync(join(folder, name)).includes("swordfish"))
      await onDisk(
        folder,
        Effect.gen(function* () {
          const log = yield* create("a.i", { ...options, compression: "none" })
          yield* addAll(log, texts)
          expect(filesWithSecret()).toHaveLength(1)
          yield* log.censor(1, { tombstone: "two\nlines" })

          expect(filesWithSecret()).toEqual([])
          expect(yield* Effect.flip(log.read(1))).toMatchObject({ tombstone: "two lines" })
          for (const rev of [0, 2, 3, 4]) expect(yield* log.read(rev)).toEqual(texts[rev])
          const child = yield* log.add(joined(yield* log.read(1, { raw: true }), utf8("!")), { p1: 1 })
          expect(child.base).not.toBe(1)
          expect(yield* log.verify()).toMatchObject({ problems: [], censored: [1] })
        })
      )
    }
  )

  it(
    "the flag without a tombstone is damage",
    inMemory(function* () {
      expect((yield* (yield* withFlags(0x8000)).verify()).problems).toMatchObject([
        { rev: 1, reason: "MissingTombstone" }
      ])
    })
  )

  it(
    "version 0 cannot be censored",
    inMemory(function* () {
      const log = yield* create("a.i", { format: "v0" })
      yield* log.add(utf8("text"))
      expect([(yield* Effect.flip(log.censor(0)))._tag, yield* log.read(0)]).toEqual(["CannotStore", utf8("text")])
    })
  )
})

it(
  "an ellipsis is stored under the node given, and its hash is not checked",
  inMemory(function* () {
    const ellipsis = Node.make("ab".repeat(20))
    expect(yield* (yield* create("a.i")).add(utf8("text"), { ellipsis })).toMatchObject({
      node: ellipsis,
      flags: 0x4000
    })
    const log = yield* Revlog.open("a.i")
    expect(yield* log.read(ellipsis)).toEqual(utf8("text"))
    expect(yield* log.verify()).toMatchObject({ problems: [], unchecked: [0] })
  })
)

describe("externally stored", () => {
  const [text, pointer] = [utf8("a very large text"), utf8("see shelf 4")]
  const openWith = (resolve: (typeof ExternalTexts.Service)["resolve"]) =>
    Effect.provideService(Revlog.open("a.i"), ExternalTexts, { resolve })
  const addExternal = Effect.flatMap(create("a.i"), (log) => log.add(text, { pointer }))

  it(
    "the pointer is stored, and the text is what the node names",
    inMemory(function* () {
      const { node } = yield* (yield* create("plain.i")).add(text)
      expect(yield* addExternal).toMatchObject({ node, flags: 0x2000, size: pointer.length })
      const asked: Array<Uint8Array> = []
      const log = yield* openWith((pointer) => Effect.sync(() => (asked.push(pointer), text)))
      expect([yield* log.read(0), yield* textsOf(log), asked[0]]).toEqual([text, [text], pointer])
      expect(yield* log.verify()).toMatchObject({ problems: [], unchecked: [] })
    })
  )

  it(
    "without a resolver, only the pointer can be read",
    inMemory(function* () {
      yield* addExternal
      const log = yield* Revlog.open("a.i")
      expect((yield* Effect.flip(log.read(0))).message).toMatch(/stored externally, and no resolver/)
      expect(yield* log.read(0, { raw: true })).toEqual(pointer)
      expect(yield* log.verify()).toMatchObject({ problems: [], unchecked: [0] })
    })
  )

  it(
    "a wrong or missing text is an error",
    inMemory(function* () {
      yield* addExternal
      const wrong = yield* openWith(() => Effect.succeed(utf8("another text")))
      const missing = yield* openWith(() => Effect.fail(new Error("The shelf is empty.")))
      expect(yield* Effect.flip(wrong.read(0))).toMatchObject({ reason: "HashMismatch" })
      expect((yield* Effect.flip(missing.read(0))).message).toMatch(/The shelf is empty/)
      expect((yield* wrong.verify()).problems).toMatchObject([{ reason: "HashMismatch" }])
      expect((yield* missing.verify()).problems).toMatchObject([{ reason: "ExternalTextUnavailable" }])
    })
  )
})

it.each([1, 2, 4, 0x0800])("the unknown flag %i fails its revision only", (flags) =>
  inMemory(function* () {
    const log = yield* withFlags(flags)
    expect(yield* Effect.flip(log.read(1))).toMatchObject({ _tag: "UnknownFlags", key: "a.i", rev: 1, flags })
    expect(yield* log.read(2)).toEqual(drafts(seeded(1), 3)[2])
    expect((yield* log.verify()).problems).toMatchObject([{ rev: 1, reason: "UnknownFlags", affected: [] }])
  })()
)

it(
  "sidedata comes back, compressed or not, and goes with a strip",
  inMemory(function* () {
    const sidedata = [utf8("short"), new Uint8Array(), utf8("long ".repeat(100))]
    const log = yield* create("a.i", { format: "exp-v2" })
    for (const bytes of sidedata) yield* log.add(utf8("text"), { sidedata: bytes })
    expect(yield* Effect.forEach([0, 1, 2], (yield* Revlog.open("a.i")).sidedata)).toEqual(sidedata)
    yield* log.strip(2)
    expect((yield* log.info()).files.at(-1)!.size).toBe(5)
  })
)
