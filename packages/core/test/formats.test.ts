import { runCollect } from "#effect"
import { MemoryStore } from "@revlog/backend-memory"
import { S3Store } from "@revlog/backend-s3"
import { type ByteStore, Engines, type FormatName, Revlog, RevisionFlags } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { createHash } from "node:crypto"
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { describe, expect, it } from "vitest"
import { revlogsIn, storeOf, tempFolder } from "../../../test/support/folders.js"
import { hg, hgDump } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { seeded } from "../../../test/support/random.js"
import { freshBucket, s3Client } from "../../../test/support/s3.js"
import { utf8 } from "../../../test/support/text.js"
import {
  expectedRows,
  fixtureRepository,
  flaggedVariants,
  forMercurial,
  plainVariants,
  variants7
} from "./support/fixtures.js"
import { rowsOf, withoutVerdict } from "./support/rows.js"
import { addAll, create, diskStore, getFile, inMemory, onDisk, putFiles, textsOf } from "./support/stores.js"
import { drafts, joined } from "./support/texts.js"

const formats: Array<FormatName> = ["v0", "v1", "v2", "exp-v2", "exp-changelog-v2"]
const hex = (bytes: Uint8Array | undefined) => Buffer.from(bytes!).toString("hex")
const filesOf = (store: string, keys: Array<string>) => keys.map((key) => hex(readFileSync(join(store, key))))

describe.each([
  ["native", Layer.empty],
  ["portable", Engines.layerPortable]
])("with the %s engines", (_, engines) => {
  it.each([...plainVariants, ...flaggedVariants, ...variants7])("reads what Mercurial wrote as %s", async (variant) => {
    const store = storeOf(fixtureRepository(variant))
    const read = Effect.fn(function* (key: string) {
      const log = yield* Revlog.open(key)
      expect((yield* log.verify()).problems).toEqual([])
      return yield* rowsOf(log)
    })
    const rows = await onDisk(store, Effect.provide(Effect.forEach(revlogsIn(store), read), engines))
    expect(rows).toEqual(expectedRows(variant).map(withoutVerdict))
  })
})

describe("headers", () => {
  it.each([
    [{}, "00030001"],
    [{ generalDelta: false }, "00010001"],
    [{ inline: false }, "00020001"],
    [{ inline: false, generalDelta: false }, "00000001"],
    [{ format: "v0" }, "00000000"],
    [{ format: "v2" }, "00010002"],
    [{ format: "v2", inline: false }, "00000002"],
    [{ format: "exp-v2" }, "0000dead"],
    [{ format: "exp-changelog-v2" }, "0000d34d"]
  ] as const)("a revlog made with %j starts with %s", (options, header) =>
    inMemory(function* () {
      yield* (yield* create("a.i", options)).add(utf8("text"))
      expect(hex(yield* getFile("a.i")).slice(0, 8)).toBe(header)
    })()
  )

  it(
    "the specification's v2 is v1 with generaldelta under another header",
    inMemory(function* () {
      for (const format of ["v1", "v2"] as const) {
        const log = yield* create(format, { format })
        for (const text of drafts(seeded(1), 4)) yield* log.add(text, { p1: (yield* log.length) === 0 ? -1 : 0 })
        expect((yield* log.entry(3)).base).toBe(0)
      }
      expect(hex(yield* getFile("v2.i")).slice(8)).toBe(hex(yield* getFile("v1.i")).slice(8))
    })
  )

  it.each([
    ["00000003", "UnknownFormat", /version 3 is unknown/],
    ["00130001", "UnknownFormat", /flags 0x0010, unknown in v1/],
    ["00010000", "UnknownFormat", /flags 0x0001, unknown in v0/],
    ["00030002", "UnknownFormat", /flags 0x0002, unknown in v2/],
    ["0001dead", "UnknownFormat", /0xdead, is reserved/],
    ["0000dead", "UnknownFormat", /0xdead, is reserved/],
    ["0000d34d", "CorruptRevlog", /as a docket/],
    ["89504e47", "NotARevlog", /does not start with a revlog's header/]
  ])("the header %s is refused", (header, tag, message) =>
    inMemory(function* () {
      yield* (yield* create("a.i")).add(utf8("text"))
      yield* putFiles("a.i", { "a.i": joined(Buffer.from(header, "hex"), (yield* getFile("a.i"))!.subarray(4)) })
      const error = yield* Effect.flip(create("a.i"))
      expect(error).toMatchObject({ _tag: tag, key: "a.i", message: expect.stringMatching(message) })
    })()
  )
})

describe("dockets", () => {
  it.each([
    [undefined, 35 + 24],
    [64, 59 + 24]
  ] as const)("docketSizes %s gives %i bytes, and later writes keep that width", (docketSizes, length) =>
    inMemory(function* () {
      yield* (yield* create("a.i", { format: "exp-v2", docketSizes })).add(utf8("one"))
      const log = yield* Revlog.open("a.i", { docketSizes: docketSizes ? 32 : 64 })
      yield* log.add(utf8("two"))
      const docket = Buffer.from((yield* getFile("a.i"))!)
      expect(docket.length).toBe(length)
      expect(docketSizes ? Number(docket.readBigUInt64BE(10)) : docket.readUInt32BE(10)).toBe(2 * 96)
      expect(yield* textsOf(yield* Revlog.open("a.i"))).toEqual([utf8("one"), utf8("two")])
    })()
  )

  it(
    "a name in a docket cannot leave its folder",
    inMemory(function* () {
      yield* (yield* create("a.i", { format: "exp-changelog-v2" })).add(utf8("one"))
      const docket = (yield* getFile("a.i"))!
      docket.set(utf8("/../../x"), 35)
      yield* putFiles("a.i", { "a.i": docket })
      expect(yield* Effect.flip(Revlog.open("a.i"))).toMatchObject({ _tag: "CorruptRevlog", reason: "BadDocket" })
    })
  )

  it("bytes past the committed sizes are invisible, and a write saves them before it cuts them", async () => {
    const store = storeOf(fixtureRepository("exp-v2"))
    const data = join(
      store,
      "data",
      readdirSync(join(store, "data")).find((name) => /^notes-.*dat$/.test(name))!
    )
    writeFileSync(data, "left over", { flag: "a" })
    await onDisk(
      store,
      Effect.gen(function* () {
        const log = yield* Revlog.open("data/notes.i")
        expect((yield* log.verify()).problems).toEqual([])
        const { rev } = yield* log.add(utf8("new"))
        expect(yield* (yield* Revlog.open("data/notes.i")).read(rev)).toEqual(utf8("new"))
      })
    )
    const saved = readdirSync(dirname(data)).filter((name) => name.includes(".cut-"))
    expect(saved.map((name) => readFileSync(join(dirname(data), name), "utf8"))).toEqual(["left over"])
  })

  it("a rewritten changelog has Mercurial's ranks, flags and sidedata", async () => {
    const store = storeOf(fixtureRepository("exp-changelog-v2"))
    const describeLog = Effect.fn(function* (log: Revlog.Revlog) {
      const index = readFileSync(join(store, (yield* log.info()).files[1]!.file))
      return yield* Effect.forEach(yield* runCollect(log.entries()), ({ rev, flags }) =>
        Effect.map(log.sidedata(rev), (sidedata) => ({ flags, sidedata, rank: index.readInt32BE(rev * 96 + 69) }))
      )
    })
    const [theirs, ours] = await onDisk(
      store,
      Effect.gen(function* () {
        const [source, target] = [yield* Revlog.open("00changelog.i"), yield* create("ours.i")]
        yield* source.copy(target, { rewrite: true })
        return [yield* describeLog(source), yield* describeLog(target)]
      })
    )
    expect(theirs!.map(({ rank }) => rank)).toEqual([1, 2, 3, 2, 5, 6])
    expect(theirs![4]!.flags).toBe(RevisionFlags.hasCopies)
    expect(ours).toEqual(theirs)
  })
})

describe("converting", () => {
  it(
    "every format becomes every other, with every node kept",
    inMemory(function* () {
      const texts = drafts(seeded(2), 5)
      for (const from of formats) {
        const source = yield* create(from, { format: from })
        yield* addAll(source, texts)
        yield* source.add(utf8("merge"), { p1: 1, p2: 4 })
        for (const to of formats) {
          yield* source.copy(yield* create(`${from}-${to}`, { format: to }), { rewrite: true })
          const target = yield* Revlog.open(`${from}-${to}`)
          const identity = (log: Revlog.Revlog) =>
            Effect.map(rowsOf(log), (rows) =>
              rows.map(({ node, p1, p2, link, sha256 }) => [node, p1, p2, link, sha256])
            )
          expect((yield* target.info()).format).toBe(to)
          expect(yield* identity(target)).toEqual(yield* identity(source))
        }
      }
    })
  )

  it.each([
    ["v0", { hasCopies: true }, /has flags/],
    ["v1", { sidedata: utf8("side") }, /has sidedata/],
    ["exp-changelog-v2", { link: 9 }, /links to 9/]
  ] as const)("%s refuses %j, and nothing is written", (format, options, message) =>
    inMemory(function* () {
      const [source, target] = [yield* create("a.i", { format: "exp-v2" }), yield* create("b.i", { format })]
      yield* source.add(utf8("plain"))
      yield* source.add(utf8("special"), options)
      for (const write of [source.copy(target, { rewrite: true }), target.add(utf8("special"), options)]) {
        expect(yield* Effect.flip(write)).toMatchObject({
          _tag: "CannotStore",
          message: expect.stringMatching(message)
        })
      }
      expect(yield* getFile("b.i")).toBeUndefined()
    })()
  )
})

/** Has Mercurial check a repository whose revlogs went through a backend, were changed there, and came back. */
const throughBackend = async (
  variant: string,
  backend: Layer.Layer<ByteStore, unknown>,
  how: "written" | "appended"
) => {
  const repository = fixtureRepository(variant)
  const store = storeOf(repository)
  const original = storeOf(fixtureRepository(variant))
  const keys = revlogsIn(store)
  for (const name of readdirSync(store)) if (/^(00|data$)/.test(name)) rmSync(join(store, name), { recursive: true })
  const compression = variant === "zlib" || variant === "v0" ? "zlib" : variant === "none" ? "none" : "zstd"

  const roundTrip = Effect.fn(function* (key: string) {
    const source = yield* Effect.provide(Revlog.open(key), diskStore(original))
    const there = yield* create(key, { compression })
    if (how === "written") yield* source.copy(there, { rewrite: true })
    else {
      yield* source.copy(there, { length: 1 })
      for (const { rev, p1, p2, link, flags } of yield* runCollect(source.entries({ start: 1 }))) {
        const sidedata = yield* source.sidedata(rev)
        yield* there.add(yield* source.read(rev), { p1, p2, link, sidedata, hasCopies: flags !== 0 })
      }
    }
    const back = yield* Effect.provide(create(key), diskStore(store))
    yield* (yield* Revlog.open(key)).copy(back)
    return (yield* back.info()).files.map(({ file }) => `${file}\n`)
  })
  const files = await Effect.runPromise(Effect.provide(Effect.scoped(Effect.forEach(keys, roundTrip)), backend))
  const fncache = files.flat().filter((line) => line.startsWith("data/"))
  if (existsSync(join(store, "fncache"))) writeFileSync(join(store, "fncache"), fncache.join(""))

  expect(await hg(repository, "verify")).toMatch(/checked [67] changesets/)
  const identities = (rows: Array<Array<{ node: string; sha256: string; flags: number }>>) =>
    rows.map((log) => log.map(({ node, sha256, flags }) => [node, sha256, flags]))
  expect(identities(await hgDump(...keys.map((key) => join(store, key))))).toEqual(identities(expectedRows(variant)))
}

const cases = plainVariants
  .map(forMercurial)
  .flatMap((variant) => (["written", "appended"] as const).map((how) => [variant, how] as const))

describeNeeding(["hg"], "Mercurial accepts our revlogs", () => {
  it.each(cases)("%s, %s in memory", (variant, how) => throughBackend(variant, MemoryStore.layer, how))
  it.each(cases)("%s, %s on disk", (variant, how) => throughBackend(variant, diskStore(tempFolder()), how))

  it.each(["zlib", "no-generaldelta", forMercurial("exp-v2")])("%s, censored by us", async (variant) => {
    const repository = fixtureRepository(variant)
    const before = await hg(repository, "cat", "-r", "2", "notes")
    const censor = (log: Revlog.Revlog) => log.censor(1, { tombstone: "a password" })
    await onDisk(storeOf(repository), Effect.flatMap(Revlog.open("data/notes.i"), censor))
    await hg(repository, "debugrebuildfncache")

    await expect(hg(repository, "cat", "-r", "1", "notes")).rejects.toThrow(/censored node/)
    expect(await hg(repository, "cat", "-r", "2", "notes")).toBe(before)
    const [rows] = await hgDump(join(storeOf(repository), "data/notes.i"))
    const tombstone = createHash("sha256").update("\x01\ncensored: a password\n\x01\n").digest("hex")
    expect(rows![1]).toMatchObject({ flags: 0x8000, sha256: tombstone })
    expect(await hg(repository, "verify", "--config", "censor.policy=ignore")).toMatch(/checked 6 changesets/)
  })

  it.each([
    ["censored", ["--config", "censor.policy=ignore"]],
    ["ellipsis", ["--config", "extensions.narrow="]],
    ["lfs", ["--config", "extensions.lfs=", "--config", "verify.skipflags=8192"]]
  ])("%s, rewritten", async (variant, settings) => {
    const [repository, original] = [fixtureRepository(variant), storeOf(fixtureRepository(variant))]
    const store = storeOf(repository)
    const keys = revlogsIn(store)
    for (const key of keys) rmSync(join(store, key))
    const rewrite = Effect.fn(function* (key: string) {
      yield* (yield* Revlog.open(key)).copy(yield* Effect.provide(create(key), diskStore(store)), { rewrite: true })
    })
    await onDisk(original, Effect.forEach(keys, rewrite))

    expect(filesOf(store, keys)).not.toEqual(filesOf(original, keys))
    expect(await hg(repository, ...settings, "verify")).toMatch(/checked \d changesets/)
  })
})

describeNeeding(["hg", "s3"], "Mercurial accepts our revlogs from a bucket", () => {
  it.each(cases)("%s, %s", async (variant, how) =>
    throughBackend(variant, S3Store.layer({ bucket: await freshBucket(), client: s3Client() }), how)
  )
})
