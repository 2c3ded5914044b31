import { resultOf } from "#effect"
import * as Result from "#effect/Result"
import { type Compression, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { describe, expect, it } from "vitest"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import { addAll, create, getFile, inMemory, putFiles, textsOf } from "./support/stores.js"
import { joined, lines } from "./support/texts.js"

/** Two chains of three revisions, 0 to 2 and 3 to 5, whose chunks are all compressed. */
const random = seeded(1)
const texts: Array<Uint8Array> = []
for (let rev = 0; rev < 6; rev++)
  texts.push(rev % 3 === 0 ? lines(random, 200) : joined(texts.at(-1)!, lines(random, 20)))

interface Files {
  index: Buffer
  data: Buffer
  /** Where a revision's chunk starts in the data. */
  at: (rev: number) => number
}
type Harm = (files: Files) => { index?: Uint8Array; data?: Uint8Array | undefined } | void

const harmed = Effect.fn(function* (harm: Harm, options: { inline?: boolean; compression?: Compression } = {}) {
  const log = yield* create("a.i", { inline: false, ...options })
  const entries = yield* Effect.forEach(texts, (text, rev) => log.add(text, { p1: rev % 3 === 0 ? -1 : rev - 1 }))
  const [index, data] = [Buffer.from((yield* getFile("a.i"))!), Buffer.from((yield* getFile("a.i", "a.d")) ?? [])]
  const changed = { index, data, ...harm({ index, data, at: (rev) => entries[rev]!.offset }) }
  yield* putFiles("a.i", { "a.d": changed.data?.length === 0 ? undefined : changed.data, "a.i": changed.index })
  return yield* Revlog.open("a.i")
})

const bothFiles = Effect.all([getFile("a.i"), getFile("a.i", "a.d")])
const zeros = (count: number) => new Uint8Array(count)

/** Writes are refused, `repair` keeps `length` revisions and loses no byte, and then writes work. */
const expectRepairable = Effect.fn(function* (log: Revlog.Revlog, length: number) {
  const before = yield* bothFiles
  expect((yield* Effect.flip(log.add(utf8("new"))))._tag).toBe("CorruptRevlog")
  expect(yield* bothFiles).toEqual(before)

  const { saved, ...rest } = yield* log.repair()
  expect(rest).toEqual({ length })
  for (const [i, file] of ["a.i", "a.d"].entries()) {
    const backup = saved.find((cut) => cut.file === file)?.backup
    const parts = [yield* getFile("a.i", file), backup && (yield* getFile(backup))]
    expect(joined(...parts.map((part) => part || zeros(0)))).toEqual(before[i] ?? zeros(0))
  }
  yield* log.add(utf8("new"))
  expect(yield* textsOf(yield* Revlog.open("a.i"))).toEqual([...texts.slice(0, length), utf8("new")])
  expect((yield* log.verify()).problems).toEqual([])
})

describe("files that do not end together", () => {
  const cases: Array<[string, Harm, { inline?: boolean }, number, string, string]> = [
    [
      "an index cut in mid-entry",
      ({ index }) => ({ index: index.subarray(0, 5 * 64 + 20) }),
      {},
      5,
      "TornIndex",
      "a.i"
    ],
    [
      "an inline index cut in mid-entry",
      ({ index, at }) => ({ index: index.subarray(0, at(5) + 5 * 64 + 20) }),
      { inline: true },
      5,
      "TornIndex",
      "a.i"
    ],
    [
      "an inline index cut in mid-chunk",
      ({ index }) => ({ index: index.subarray(0, -3) }),
      { inline: true },
      5,
      "TornIndex",
      "a.i"
    ],
    ["an index cut inside its header", ({ index }) => ({ index: index.subarray(0, 2) }), {}, 0, "TornIndex", "a.i"],
    [
      "an index cut at an entry's edge",
      ({ index }) => ({ index: index.subarray(0, 4 * 64) }),
      {},
      4,
      "SurplusData",
      "a.d"
    ],
    ["an index cut to nothing beside its data", () => ({ index: zeros(0) }), {}, 0, "SurplusData", "a.d"],
    ["data cut short", ({ data, at }) => ({ data: data.subarray(0, at(4) + 5) }), {}, 4, "MissingData", "a.d"],
    ["data missing", () => ({ data: undefined }), {}, 0, "MissingData", "a.d"],
    ["zeros after the index", ({ index }) => ({ index: joined(index, zeros(4096)) }), {}, 6, "TornIndex", "a.i"],
    [
      "zeros after an inline index",
      ({ index }) => ({ index: joined(index, zeros(4096)) }),
      { inline: true },
      6,
      "TornIndex",
      "a.i"
    ],
    ["zeros over the end of the index", ({ index }) => void index.fill(0, 4 * 64), {}, 4, "TornIndex", "a.i"],
    ["zeros after the data", ({ data }) => ({ data: joined(data, zeros(4096)) }), {}, 6, "SurplusData", "a.d"]
  ]

  it.each(cases)("%s", (_, harm, options, length, reason, file) =>
    inMemory(function* () {
      const log = yield* harmed(harm, options)
      expect(yield* textsOf(log)).toEqual(texts.slice(0, length))
      expect((yield* log.info()).damage).toMatchObject({ reason, file })
      expect(yield* Effect.flip(log.read(length))).toMatchObject({ _tag: "CorruptRevlog", reason })
      expect((yield* log.verify()).problems).toMatchObject([{ reason, file }])
      expect(yield* Effect.flip(log.strip(0))).toMatchObject({ reason })
      yield* expectRepairable(log, length)
    })()
  )

  it(
    "zeros over the end of the data",
    inMemory(function* () {
      const log = yield* harmed(({ data, at }) => void data.fill(0, at(4) + 5))
      expect((yield* log.verify()).problems).toMatchObject([{ rev: 4, reason: "BadChunk", affected: [5] }])
      yield* expectRepairable(log, 4)
    })
  )

  it(
    "a docket whose data is cut short",
    inMemory(function* () {
      const log = yield* create("a.i", { format: "exp-v2" })
      for (const text of texts) yield* log.add(text)
      const { file } = (yield* log.info()).files[2]!
      yield* putFiles("a.i", { [file]: (yield* getFile("a.i", file))!.subarray(0, -1), "a.i": yield* getFile("a.i") })

      expect((yield* log.verify()).problems).toMatchObject([{ file, rev: 5, reason: "MissingData" }])
      expect(yield* log.repair()).toMatchObject({ length: 5, saved: { length: 3 } })
      yield* log.add(texts[5]!)
      expect(yield* textsOf(yield* Revlog.open("a.i"))).toEqual(texts)
    })
  )

  it(
    "a docket whose data is cut short, with an earlier entry that points past its end",
    inMemory(function* () {
      const log = yield* create("a.i", { format: "exp-v2" })
      yield* addAll(log, texts)
      const [, index, data] = (yield* log.info()).files.map(({ file }) => file) as [string, string, string]
      const entries = Buffer.from((yield* getFile("a.i", index))!)
      entries.writeInt32BE(1_000_000, 96 + 8)
      const cut = (yield* getFile("a.i", data))!.subarray(0, -1)
      yield* putFiles("a.i", { [index]: entries, [data]: cut, "a.i": yield* getFile("a.i") })

      const damaged = yield* Revlog.open("a.i")
      expect(yield* Effect.flip(damaged.read(1))).toMatchObject({ rev: 1, reason: "BadChunk" })
      expect(yield* damaged.read(0)).toEqual(texts[0])
    })
  )
})

describe("damage in the middle", () => {
  const cases: Array<[string, Harm, Compression, RegExp]> = [
    [
      "a run of zeros",
      ({ data, at }) => void data.fill(0, at(1) + 20, at(1) + 60),
      "zlib",
      /zlib chunk does not expand/
    ],
    ["a chunk that starts with 0xFE", ({ data, at }) => void (data[at(1)] = 0xfe), "zlib", /unknown header 0xfe/],
    ["a bad hunk", ({ data, at }) => void (data[at(1) + 4] = 0x7f), "none", /its delta reaches byte/],
    [
      "a changed byte",
      ({ data, at }) => void (data[at(1) + 20]! ^= 1),
      "none",
      /hashes to [0-9a-f]{40}, not to its node/
    ],
    ["a base that points forward", ({ index }) => void index.writeInt32BE(4, 64 + 16), "zlib", /delta base 4/]
  ]

  it.each(cases)("%s fails its revision and those built on it, and no others", (_, harm, compression, detail) =>
    inMemory(function* () {
      const log = yield* harmed(harm, { compression })
      const expected = { rev: 1, detail: expect.stringMatching(detail) }
      expect((yield* log.verify()).problems).toMatchObject([{ ...expected, affected: [2] }])
      expect(yield* Effect.flip(log.read(1))).toMatchObject({ _tag: "CorruptRevlog", key: "a.i", ...expected })
      expect((yield* Effect.flip(log.read(2)))._tag).toBe("CorruptRevlog")
      for (const rev of [0, 3, 4, 5]) expect(yield* log.read(rev)).toEqual(texts[rev])
    })()
  )

  it.each(["zlib", "zstd"] as const)("a %s stream cut short", (compression) =>
    inMemory(function* () {
      const log = yield* harmed(
        ({ index, data }) => {
          index.writeInt32BE(index.readInt32BE(5 * 64 + 8) - 2, 5 * 64 + 8)
          return { data: data.subarray(0, -2) }
        },
        { compression }
      )
      expect(yield* Effect.flip(log.read(5))).toMatchObject({ rev: 5, reason: "BadChunk" })
    })()
  )

  it(
    "no flipped bit in a zstd frame gives a wrong text",
    inMemory(function* () {
      const log = yield* harmed(() => {}, { compression: "zstd" })
      const [index, data] = yield* bothFiles
      const reasons = new Set()
      for (let at = 0; at < (yield* log.entry(0)).chunkLength; at += 5) {
        yield* putFiles("a.i", { "a.d": data!.with(at, data![at]! ^ (1 << (at % 8))), "a.i": index })
        const read = yield* resultOf((yield* Revlog.open("a.i")).read(0))
        if (Result.isSuccess(read)) expect(Result.successOf(read)).toEqual(texts[0])
        else reasons.add("reason" in Result.failureOf(read) && Result.failureOf(read).reason)
      }
      expect(reasons).toEqual(new Set(["BadChunk", "HashMismatch"]))
    })
  )

  it(
    "two entries with one data offset",
    inMemory(function* () {
      const log = yield* harmed(({ index }) => void index.copy(index, 4 * 64, 3 * 64, 3 * 64 + 6))
      expect((yield* log.verify()).problems[0]).toMatchObject({ rev: 4, reason: "Overlap" })
      expect((yield* Effect.flip(log.read(4)))._tag).toBe("CorruptRevlog")
      yield* expectRepairable(log, 4)
    })
  )

  it(
    "a parent that points forward",
    inMemory(function* () {
      const log = yield* harmed(({ index }) => void index.writeInt32BE(5, 4 * 64 + 24))
      expect((yield* log.verify()).problems).toMatchObject([{ rev: 4, reason: "BadParent", affected: [] }])
      for (const question of [log.read(4), log.heads(), log.ancestors(5)]) {
        expect(yield* Effect.flip(question)).toMatchObject({ rev: 4, reason: "BadParent" })
      }
      yield* expectRepairable(log, 4)
    })
  )

  it(
    "an entry that is garbage does not pass for an ellipsis",
    inMemory(function* () {
      const log = yield* harmed(({ index }) => {
        index.writeUInt16BE(0x4000, 5 * 64 + 6)
        index.writeInt32BE(9, 5 * 64 + 24)
      })
      expect(yield* Effect.flip(log.read(5))).toMatchObject({ rev: 5, reason: "BadParent" })
    })
  )

  it(
    "verify reports every problem, and repair leaves damage that has sound revisions after it",
    inMemory(function* () {
      const log = yield* harmed(({ index, data, at }) => {
        data[at(1)] = data[at(2)] = 0xfe
        index.writeInt32BE(7, 3 * 64 + 12)
      })
      expect((yield* log.verify()).problems).toMatchObject([
        { file: "a.d", rev: 1, reason: "BadChunk", affected: [2] },
        { file: "a.d", rev: 2, reason: "BadChunk" },
        { file: "a.i", rev: 3, reason: "BadSize" }
      ])
      expect(yield* log.read(3)).toEqual(texts[3])
      expect(yield* log.repair()).toEqual({ length: 6, saved: [] })
    })
  )

  it(
    "a node that is there twice",
    inMemory(function* () {
      const log = yield* harmed(({ index }) => void index.copy(index, 5 * 64 + 32, 32, 64))
      expect((yield* log.verify()).problems).toContainEqual(
        expect.objectContaining({ rev: 5, reason: "DuplicateNode" })
      )
    })
  )

  it.each([0, 1, 3])("large texts, which are hashed on the side, stop before a wrong one at %i", (wrong) =>
    inMemory(function* () {
      const log = yield* create("a.i", { compression: "none" })
      const large = [0, 1, 2, 3, 4].map((seed) => seeded(seed).bytes(200_000))
      const at = (yield* addAll(log, large))[wrong]!.offset + 1000
      const data = (yield* getFile("a.i", "a.d"))!
      yield* putFiles("a.i", { "a.d": data.with(at, data[at]! ^ 1), "a.i": yield* getFile("a.i") })

      const seen: Array<number> = []
      const stream = (yield* Revlog.open("a.i")).stream()
      const failure = yield* Effect.flip(
        Stream.runForEach(stream, ({ entry }) => Effect.sync(() => seen.push(entry.rev)))
      )
      expect([seen, failure]).toMatchObject([[0, 1, 2].slice(0, wrong), { rev: wrong, reason: "HashMismatch" }])
      expect((yield* log.verify()).problems).toMatchObject([{ rev: wrong, reason: "HashMismatch" }])
      const rewrite = (yield* Revlog.open("a.i")).copy(yield* create("b.i"), { rewrite: true })
      expect(yield* Effect.flip(rewrite)).toMatchObject({ rev: wrong, reason: "HashMismatch" })
    })()
  )
})

describe("the likely cause is named", () => {
  const toCrLf = (bytes: Buffer) => Buffer.from(bytes.toString("latin1").replace(/\r?\n/g, "\r\n"), "latin1")
  const lfsPointer = utf8(`version https://git-lfs.github.com/spec/v1\noid sha256:${"0".repeat(64)}\nsize 9\n`)

  it.each([true, false])("converted line ends, inline: %s", (inline) =>
    inMemory(function* () {
      const log = yield* harmed(({ index, data }) => ({ index: toCrLf(index), data: toCrLf(data) }), { inline })
      expect((yield* Effect.flip(log.read(5))).message).toMatch(/line ends look converted/)
      expect((yield* log.verify()).problems[0]!.detail).toMatch(/line ends look converted/)
    })()
  )

  it.each([
    ["a Git LFS pointer", lfsPointer, /Git LFS pointer/],
    [
      "the placeholder changelog",
      joined(Uint8Array.of(0, 0, 255, 255), utf8(" dummy changelog to prevent")),
      /placeholder/
    ],
    ["an older placeholder", joined(Uint8Array.of(0, 0, 0, 2), utf8(" dummy changelog to prevent")), /placeholder/],
    ["text", utf8("Dear reader,\n"), /holds text/]
  ])("%s in place of the index", (_, file, message) =>
    inMemory(function* () {
      yield* putFiles("a.i", { "a.i": file })
      expect(yield* Effect.flip(create("a.i"))).toMatchObject({
        _tag: "NotARevlog",
        message: expect.stringMatching(message)
      })
    })()
  )

  it(
    "a Git LFS pointer in place of the data",
    inMemory(function* () {
      const log = yield* harmed(() => ({ data: lfsPointer }))
      expect((yield* Effect.flip(log.read(0))).message).toMatch(/Git LFS pointer/)
    })
  )
})

describe("what is no damage", () => {
  it(
    "a zero-length index is an empty revlog",
    inMemory(function* () {
      yield* putFiles("a.i", { "a.i": zeros(0) })
      const log = yield* Revlog.open("a.i")
      expect(yield* log.verify()).toMatchObject({ revisions: 0, problems: [] })
      expect((yield* log.add(utf8("first"))).rev).toBe(0)
    })
  )

  it(
    "a stray data file beside an inline index is harmless, before and after the split",
    inMemory(function* () {
      const log = yield* harmed(() => ({ data: utf8("stray") }), { inline: true })
      expect((yield* log.verify()).problems).toEqual([])
      yield* log.add(seeded(3).bytes(200_000))
      expect(yield* log.verify()).toMatchObject({ revisions: 7, problems: [] })
    })
  )
})

it(
  "an entry that repeats an earlier offset takes no sound revision with it",
  inMemory(function* () {
    // Revision 3 is a full text, and revision 4 a much shorter delta.
    const log = yield* harmed(({ index, data, at }) => {
      index.copy(index, 4 * 64, 3 * 64, 3 * 64 + 6)
      return { index: index.subarray(0, 5 * 64), data: data.subarray(0, at(5)) }
    })
    expect(yield* log.read(3)).toEqual(texts[3])
    expect((yield* log.repair()).length).toBe(4)
    expect((yield* log.verify()).problems).toEqual([])
  })
)

it.each([true, false])("verify looks at the store, on a handle that has done nothing, with inline: %s", (inline) =>
  inMemory(function* () {
    const writer = yield* create("a.i", { inline })
    yield* addAll(writer, texts)
    const [monitor, file] = [yield* Revlog.open("a.i"), inline ? "a.i" : "a.d"]
    yield* writer.strip(5)
    expect(yield* monitor.verify()).toMatchObject({ revisions: 5, problems: [] })
    const bytes = (yield* getFile("a.i", file))!
    yield* putFiles("a.i", { "a.i": yield* getFile("a.i"), [file]: bytes.with(100, ~bytes[100]!) })
    expect((yield* monitor.verify()).problems).toMatchObject([{ rev: 0 }])
  })()
)
