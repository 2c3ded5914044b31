import { runCollect } from "#effect"
import * as Result from "#effect/Result"
import { type AnyCodec, decodeResult } from "#effect/schema"
import { type FormatName, IndexEntry, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { cpSync, readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { utf8 } from "../../../test/support/text.js"
import { formats } from "../src/kernel/format/formats.js"
import { addAll, create, getFile, inMemory, onDisk, putFiles } from "./support/stores.js"

const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString("hex")

it.each([
  ["v0", IndexEntry.v0, 76],
  ["zlib", IndexEntry.v1, 64],
  ["exp-v2", IndexEntry.v2, 96],
  ["exp-changelog-v2", IndexEntry.changelogV2, 96]
] as Array<[string, AnyCodec, number]>)(
  "the entries that Mercurial wrote in the fixture %s decode, and encode to the same bytes",
  async (fixture, codec, size) => {
    const root = tempFolder()
    cpSync(join(import.meta.dirname, "fixtures", fixture), root, { recursive: true })
    const key = readdirSync(root, { recursive: true, encoding: "utf8" }).find((name) => name.endsWith(".i"))!
    const [entries, { files, inline, docketSizes }] = await onDisk(
      root,
      Effect.flatMap(Revlog.open(key), (log) => Effect.all([runCollect(log.entries()), log.info()]))
    )
    const index = readFileSync(join(root, files[docketSizes ? 1 : 0]!.file))
    expect(entries.length).toBeGreaterThan(2)
    for (const { rev, node, offset, chunkLength, p1 } of entries.slice(1)) {
      const at = rev * size + (inline ? offset : 0)
      const bytes = new Uint8Array(index.subarray(at, at + size))
      const entry = Schema.decodeSync(codec)(bytes)
      expect({ ...entry, node: hex(entry.node) }).toMatchObject({ node, offset, chunkLength })
      if (fixture === "v0") expect(hex(entry.p1)).toBe(entries[p1]?.node ?? "0".repeat(40))
      else expect(entry.p1).toBe(p1)
      expect(Schema.encodeSync(codec)(entry)).toEqual(bytes)
    }
  }
)

it("a codec refuses what no entry can hold", () => {
  const entry = Schema.decodeSync(IndexEntry.v1)(new Uint8Array(64))
  for (const wrong of [
    { chunkLength: -1 },
    { p1: -2 },
    { flags: 2 ** 16 },
    { size: 0.5 },
    { node: new Uint8Array(32) }
  ]) {
    expect(() => Schema.encodeSync(IndexEntry.v1)({ ...entry, ...wrong })).toThrow(Object.keys(wrong)[0])
  }
  expect(() => Schema.decodeSync(IndexEntry.v1)(new Uint8Array(63))).toThrow(/64 bytes/)
  expect(() => Schema.decodeSync(IndexEntry.v1)(new Uint8Array(64).fill(0x80))).toThrow(/chunkLength/)
})

it(
  "an entry that its codec refuses is reported, is neither built on nor rewritten, and is cut by repair",
  inMemory(function* () {
    const log = yield* create("a.i", { inline: false })
    yield* addAll(log, [utf8("a"), utf8("b")])
    const index = Buffer.from((yield* getFile("a.i"))!)
    index.writeInt32BE(-7, 64 + 20)
    yield* putFiles("a.i", { "a.i": index })
    expect((yield* log.verify()).problems).toMatchObject([
      { rev: 1, reason: "BadEntry", detail: expect.stringMatching(/link.*-7/) }
    ])
    const reopened = yield* Revlog.open("a.i")
    const refusal = { _tag: "CorruptRevlog", rev: 1, reason: "BadEntry" }
    expect(yield* reopened.read(1)).toEqual(utf8("b"))
    expect(yield* Effect.flip(reopened.add(utf8("c")))).toMatchObject(refusal)
    expect(yield* Effect.flip(reopened.copy(yield* create("b.i"), { rewrite: true }))).toMatchObject(refusal)
    expect(yield* reopened.repair()).toMatchObject({ length: 1 })
  })
)

it.each([
  ["v0", IndexEntry.v0],
  ["v1", IndexEntry.v1],
  ["exp-v2", IndexEntry.v2],
  ["exp-changelog-v2", IndexEntry.changelogV2]
] as Array<[FormatName, AnyCodec]>)("the screen of %s agrees with its codec", (format, codec) => {
  const { entries } = formats[format]
  const verdicts = Array.from({ length: entries.size }).flatMap((_, at) =>
    [0x7f, 0x80, 0xff].map((byte) => {
      const bytes = new Uint8Array(entries.size).fill(byte, at, at + 4)
      const isTaken = Result.isSuccess(decodeResult(codec)(bytes))
      expect(entries.isInRange(new DataView(bytes.buffer), 0)).toBe(isTaken)
      return isTaken
    })
  )
  expect(new Set(verdicts).size).toBe(2)
})
