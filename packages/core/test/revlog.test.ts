import { runCollect } from "#effect"
import * as Result from "#effect/Result"
import { watchingSpans } from "#effect/testing"
import { ByteStore, Delta, nullNode, Revlog, RevlogMetrics } from "@revlog/core"
import { type StoreCall, withFaults } from "@revlog/core/testing"
import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import { describe, expect, it } from "vitest"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import { addAll, create, getFile, inMemory, putFiles, textsOf } from "./support/stores.js"
import { digest, drafts, joined, lines } from "./support/texts.js"

/** Opens a revlog, and lists the reads that it makes from then on. */
const openWatched = Effect.fn(function* (key: string) {
  const reads: Array<StoreCall & { operation: "read" }> = []
  const store = withFaults(yield* ByteStore, {
    before: (call) => Effect.sync(() => void (call.operation === "read" && reads.push(call)))
  })
  const log = yield* Effect.provideService(Revlog.open(key), ByteStore, store)
  reads.length = 0
  return { log, reads, bytesRead: () => reads.reduce((sum, { range }) => sum + range.end - range.start, 0) }
})

describe("opening", () => {
  it(
    "a missing revlog is an error without create, and with it nothing is written until the first add",
    inMemory(function* () {
      expect(yield* Effect.flip(Revlog.open("notes"))).toMatchObject({ _tag: "RevlogNotFound", key: "notes.i" })
      const log = yield* create("notes")
      yield* log.transaction(() => Effect.void)
      expect([yield* log.length, yield* getFile("notes.i"), yield* log.heads()]).toEqual([0, undefined, []])
    })
  )

  it(
    "options that make no sense are refused",
    inMemory(function* () {
      for (const options of [{ format: "v3" }, { compression: "lz4" }, { cacheSize: -1 }, { dataKey: "a.i" }]) {
        expect(yield* Effect.flip(create("a.i", options as never))).toMatchObject({ _tag: "InvalidArgument" })
      }
      expect(yield* Effect.flip(create("../a.i"))).toMatchObject({ _tag: "InvalidKey" })
    })
  )

  it(
    "dataKey names the data file",
    inMemory(function* () {
      yield* (yield* create("a.i", { inline: false, dataKey: "other.d" })).add(utf8("text"))
      expect(yield* getFile("a.i", "other.d")).toEqual(utf8("utext"))
      expect(yield* (yield* Revlog.open("a.i", { dataKey: "other.d" })).read(0)).toEqual(utf8("text"))
    })
  )
})

describe("adding", () => {
  it(
    "names revisions as Mercurial does, and fills in the defaults",
    inMemory(function* () {
      const log = yield* create("a.i")
      const empty = yield* log.add(new Uint8Array())
      expect(empty).toMatchObject({ node: "b80de5d138758541c5f05265ad144ab9fa86d1db", chunkLength: 0, p1: -1, link: 0 })
      expect(yield* log.add(utf8("next"))).toMatchObject({ rev: 1, p1: 0, p2: -1, link: 1, size: 4, flags: 0 })
      expect(yield* log.add(utf8("copy"), { p1: nullNode, p2: 1, link: 7 })).toMatchObject({ p1: -1, p2: 1, link: 7 })
      expect(yield* log.add(new Uint8Array(), { p1: -1, link: 9 })).toEqual(empty)
      expect(yield* log.length).toBe(3)
    })
  )

  it(
    "bad arguments are refused, and nothing is written",
    inMemory(function* () {
      const log = yield* create("a.i")
      for (const p1 of [0, -2, 0.5, "abc", "not hex"]) {
        expect(yield* Effect.flip(log.add(utf8("x"), { p1 }))).toMatchObject({ _tag: "RevisionNotFound", revision: p1 })
      }
      for (const add of [log.add(utf8("x"), { link: 2 ** 31 }), log.add("a string" as never)]) {
        expect(yield* Effect.flip(add)).toMatchObject({ _tag: "InvalidArgument" })
      }
      expect(yield* getFile("a.i")).toBeUndefined()
    })
  )

  it.each(["zlib", "zstd", "none"] as const)("texts come back byte for byte with %s", (compression) =>
    inMemory(function* () {
      const long = "the same words again ".repeat(20)
      const starts = ["\0", "u", "x", "(", "\ufeff", "a\r\nb\r\n", "a\rb", "\x01\n"]
      const texts = [
        ...starts.flatMap((start) => [utf8(start), utf8(start + long)]),
        new Uint8Array(Buffer.from(`\ufeff${long}`, "utf16le")),
        Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd),
        Uint8Array.of(0x78, 0x9c)
      ]
      yield* addAll(yield* create("a.i", { compression }), texts)
      expect(yield* textsOf(yield* Revlog.open("a.i"))).toEqual(texts)
    })()
  )

  it(
    "each chunk has the header that suits it",
    inMemory(function* () {
      const long = utf8("a".repeat(100))
      const cases = [
        ["zlib", long, "x"],
        ["zstd", long, "("],
        ["none", long, "u"],
        ["zlib", utf8("short"), "u"],
        ["zlib", utf8("\0short"), "\0"]
      ] as const
      for (const [i, [compression, text, header]] of cases.entries()) {
        yield* (yield* create(`${i}.i`, { compression })).add(text)
        expect((yield* getFile(`${i}.i`))![64]).toBe(header.charCodeAt(0))
      }
    })
  )

  it(
    "an inline revlog is split when its chunks reach 128 KiB",
    inMemory(function* () {
      const log = yield* create("a.i")
      const texts = [joined(utf8("a"), seeded(1).bytes(131_069)), utf8("\0")]
      yield* log.add(texts[0]!)
      expect((yield* log.info()).files).toEqual([{ file: "a.i", size: 64 + 131_071 }])
      yield* log.add(texts[1]!)
      expect(yield* log.info()).toMatchObject({ inline: false, files: [{ size: 128 }, { file: "a.d", size: 131_072 }] })
      expect((yield* textsOf(yield* Revlog.open("a.i"))).map(digest)).toEqual(texts.map(digest))
    })
  )

  it(
    "the base is the closer parent, and an unchanged text costs nothing",
    inMemory(function* () {
      const random = seeded(2)
      const [left, right] = [lines(random, 100), lines(random, 100)]
      const log = yield* create("a.i")
      yield* log.add(right)
      yield* log.add(left, { p1: -1 })
      expect(yield* log.add(joined(right, utf8("!")), { p1: 1, p2: 0 })).toMatchObject({ base: 0, chunkLength: 13 })
      expect(yield* log.add(left, { p1: 1 })).toMatchObject({ base: 1, chunkLength: 0 })
      expect(yield* log.add(joined(left, utf8("!")), { p1: -1 })).toMatchObject({ base: 1, chunkLength: 13 })
    })
  )

  it(
    "branches from the end of a full chain share the text that the first of them stored",
    inMemory(function* () {
      const random = seeded(9)
      const log = yield* create("a.i")
      // The text outgrows its first version, so a snapshot against that would not pay.
      const texts = drafts(random, 1001, 200)
      yield* addAll(log, texts)
      const aside = texts[0]!
      for (let branch = 0; branch < 3; branch++) {
        yield* log.add(joined(texts[1000]!, lines(random, 1)), { p1: 1000 })
        yield* log.add(joined(aside, lines(random, 1)), { p1: 0 })
      }
      const { revisions } = yield* log.stats()
      expect([1001, 1003, 1005].map((rev) => revisions[rev]!.kind)).toEqual(["full", "snapshot", "snapshot"])
    })
  )

  it(
    "a full chain goes on from a snapshot, not from a full text",
    inMemory(function* () {
      const log = yield* create("a.i")
      yield* addAll(log, drafts(seeded(3), 1100, 8000))
      const { revisions } = yield* log.stats()
      expect(Math.max(...revisions.map(({ chainLength }) => chainLength))).toBe(1000)
      expect(revisions.filter(({ kind }) => kind !== "delta").map(({ rev, kind }) => [rev, kind])).toEqual([
        [0, "full"],
        [1001, "snapshot"]
      ])
    })
  )

  it(
    "short texts that were unlike each other get deltas again soon after they become alike, and long ones at once",
    inMemory(function* () {
      const kindsAfterUnlike = Effect.fn(function* (key: string, lineCount: number) {
        const [log, random] = [yield* create(key), seeded(5)]
        const start = lines(random, lineCount)
        yield* addAll(log, [
          ...Array.from({ length: 12 }, () => random.bytes(200)),
          ...Array.from({ length: 7 }, (_, at) => joined(start, utf8(`${at}\n`)))
        ])
        return (yield* log.stats()).revisions.slice(12).map(({ kind }) => kind)
      })
      expect(yield* kindsAfterUnlike("short.i", 5)).toEqual([...Array(4).fill("full"), ...Array(3).fill("delta")])
      expect(yield* kindsAfterUnlike("long.i", 200)).toEqual(["full", ...Array(6).fill("delta")])
    })
  )

  it(
    "a manifest gets whole lines without being told",
    inMemory(function* () {
      const log = yield* create("store/00manifest.i")
      const rest = "another/file\0" + "b".repeat(40) + "\n"
      yield* addAll(log, [utf8(`file\0one\n${rest}`), utf8(`file\0two\n${rest}`)])
      expect((yield* log.entry(1)).chunkLength).toBe(12 + 9)
      expect(Result.getOrThrow(Delta.hunks(yield* log.delta(0, 1)))).toEqual([
        { start: 0, end: 9, bytes: utf8("file\0two\n") }
      ])
    })
  )
})

describe("reading", () => {
  it(
    "a prefix must be unique",
    inMemory(function* () {
      const log = yield* create("a.i")
      const nodes = (yield* addAll(log, drafts(seeded(1), 20))).map(({ node }) => node)
      const prefix = nodes.find((node, i) => nodes.findIndex((other) => other[0] === node[0]) < i)![0]!
      expect(yield* Effect.flip(log.read(prefix))).toMatchObject({
        _tag: "AmbiguousPrefix",
        key: "a.i",
        prefix,
        candidates: nodes.filter((node) => node.startsWith(prefix)).slice(0, 2)
      })
      for (const id of [20, -1, "", nullNode]) expect((yield* Effect.flip(log.read(id)))._tag).toBe("RevisionNotFound")
    })
  )

  it(
    "a stream can be limited to a range",
    inMemory(function* () {
      const [log, texts] = [yield* create("a.i"), drafts(seeded(2), 6)]
      yield* addAll(log, texts)
      const middle = yield* runCollect((yield* Revlog.open("a.i")).stream({ start: 2, end: 4 }))
      expect(middle.map(({ text }) => text)).toEqual(texts.slice(2, 4))
      expect((yield* runCollect(log.entries({ start: 4, end: 99 }))).map(({ rev }) => rev)).toEqual([4, 5])
    })
  )

  it.each([0, 50_000, 2 ** 26])("a long chain is read from its end backwards, with a cache of %i bytes", (cacheSize) =>
    inMemory(function* () {
      const texts = drafts(seeded(4), 150, 100)
      yield* addAll(yield* create("a.i"), texts)
      const log = yield* Revlog.open("a.i", { cacheSize })
      for (let rev = 149; rev >= 0; rev--) expect(digest(yield* log.read(rev))).toBe(digest(texts[rev]))
    })()
  )

  it(
    "a chain is read in one request, and a wide gap in it is not read at all",
    inMemory(function* () {
      const random = seeded(3)
      const [log, texts] = [yield* create("a.i"), drafts(random, 200, 2000)]
      yield* addAll(log, texts.slice(0, 100))
      yield* log.add(random.bytes(3_000_000), { p1: -1 })
      yield* log.add(texts[100]!, { p1: 99 })
      yield* addAll(log, texts.slice(101))

      for (const [rev, requests] of [
        [99, 1],
        [200, 2]
      ] as const) {
        const { log, reads, bytesRead } = yield* openWatched("a.i")
        const text = yield* log.read(rev)
        expect([reads.length, digest(text)]).toEqual([requests, digest(texts[rev === 99 ? 99 : 199])])
        expect(bytesRead()).toBeLessThanOrEqual(2 * text.length)
      }
    })
  )

  it(
    "a handle keeps its snapshot until a refresh, which reads only what is new",
    inMemory(function* () {
      const [writer, texts] = [yield* create("a.i", { inline: false }), drafts(seeded(4), 100)]
      yield* addAll(writer, texts.slice(0, 99))
      const { log, bytesRead } = yield* openWatched("a.i")
      yield* writer.add(texts[99]!)
      expect(yield* log.length).toBe(99)
      yield* log.refresh()
      expect(bytesRead()).toBe(2 * 64)
      expect(yield* log.read(99)).toEqual(texts[99])
    })
  )

  it(
    "a delta against revision -1 is one against the empty text",
    inMemory(function* () {
      yield* (yield* create("a.i", { inline: false })).add(utf8("text"))
      const index = Buffer.from((yield* getFile("a.i"))!)
      index.writeInt32BE(16, 8)
      index.writeInt32BE(-1, 16)
      yield* putFiles("a.i", { "a.d": Delta.diff(new Uint8Array(), utf8("text")), "a.i": index })
      expect(yield* (yield* Revlog.open("a.i")).read(0)).toEqual(utf8("text"))
    })
  )
})

describe("observing", () => {
  it(
    "operations and store calls have spans",
    inMemory(function* () {
      const names: Array<string> = []
      const work = Effect.gen(function* () {
        yield* (yield* Revlog.open("a.i", { create: true, inline: false })).add(utf8("text"))
        yield* (yield* Revlog.open("a.i")).read(0)
      })
      yield* watchingSpans(work, (name, parent) => names.push(parent ? `${parent} > ${name}` : name))
      expect(names).toEqual(
        expect.arrayContaining([
          "Revlog.open > ByteStore.open",
          "Revlog.add > ByteStore.commit",
          "Revlog.read > ByteStore.read"
        ])
      )
    })
  )

  it(
    "metrics count bytes, requests, cache hits and conflicts",
    inMemory(function* () {
      const counts = Effect.map(Effect.forEach(Object.values(RevlogMetrics), Metric.value), (all) =>
        all.map(({ count }) => count)
      )
      const before = yield* counts
      const [log, rival] = [yield* create("a.i", { inline: false }), yield* create("a.i")]
      yield* log.add(utf8("text"))
      yield* Effect.flip(rival.transaction((tx) => tx.add(utf8("late"))))
      yield* Effect.replicateEffect(rival.read(0), 3)
      const grown = (yield* counts).map((count, i) => [Object.keys(RevlogMetrics)[i], count - before[i]!])
      expect(Object.fromEntries(grown)).toEqual({
        storeRequests: 7,
        bytesRead: 69,
        bytesWritten: 69,
        conflicts: 1,
        cacheHits: 2,
        cacheMisses: 1
      })
    })
  )
})

it(
  '"tip" names the last revision wherever one is named, and no parent in an empty revlog',
  inMemory(function* () {
    const [log, rival] = [yield* create("a.i"), yield* create("a.i")]
    expect(yield* Effect.flip(log.read("tip"))).toMatchObject({ _tag: "RevisionNotFound", revision: "tip" })
    expect(yield* log.add(utf8("a"), { p1: "tip" })).toMatchObject({ rev: 0, p1: -1 })
    expect(yield* rival.add(utf8("b"), { p1: "tip" })).toMatchObject({ rev: 1, p1: 0 })
    expect(yield* log.add(utf8("c"), { p1: 0, p2: "tip" })).toMatchObject({ rev: 2, p2: 1 })
    expect([yield* log.read("tip"), yield* log.ancestors("tip")]).toEqual([utf8("c"), [0, 1]])
    expect(yield* log.delta(1, "tip")).toEqual(yield* log.delta(1, 2))
    expect((yield* log.transaction((tx) => Effect.andThen(tx.add(utf8("d")), tx.entry("tip")))).rev).toBe(3)
    yield* log.strip("tip")
    yield* log.censor("tip")
    expect(yield* log.verify()).toMatchObject({ revisions: 3, censored: [2] })
  })
)
