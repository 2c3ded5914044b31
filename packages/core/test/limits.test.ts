import { Engines, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { createHash } from "node:crypto"
import { closeSync, openSync, readFileSync, statSync, writeFileSync, writeSync } from "node:fs"
import { join } from "node:path"
import { describe, expect, it, onTestFinished, vi } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { longTests } from "../../../test/support/long.js"
import { seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import { BlockCache } from "../src/kernel/cache/BlockCache.js"
import { RevisionCache } from "../src/kernel/cache/RevisionCache.js"
import { RevlogIndex } from "../src/kernel/index/RevlogIndex.js"
import { create, getFile, inMemory, onDisk, putFiles } from "./support/stores.js"
import { digest, joined } from "./support/texts.js"

it(
  "a text past maxTextSize is refused, on its way in and out",
  inMemory(function* () {
    yield* (yield* create("a.i")).add(new Uint8Array(1001))
    const log = yield* Revlog.open("a.i", { maxTextSize: 1000 })
    const expected = { _tag: "LimitExceeded", limit: "maxTextSize", size: 1001, max: 1000 }
    expect(yield* Effect.flip(log.read(0))).toMatchObject({ ...expected, rev: 0 })
    expect(yield* Effect.flip(log.add(new Uint8Array(1001), { p1: -1 }))).toMatchObject(expected)
    expect((yield* log.verify()).problems).toMatchObject([{ rev: 0, reason: "LimitExceeded" }])
    expect(yield* log.repair()).toEqual({ length: 1, saved: [] })
  })
)

it(
  "a parent past maxTextSize is only passed over as a base",
  inMemory(function* () {
    yield* (yield* create("a.i")).add(new Uint8Array(1001))
    const log = yield* Revlog.open("a.i", { maxTextSize: 1000 })
    expect(yield* log.add(new Uint8Array(999))).toMatchObject({ rev: 1, base: 1 })
  })
)

it(
  "an index past maxIndexSize is refused",
  inMemory(function* () {
    const log = yield* create("a.i", { inline: false, maxIndexSize: 128 })
    yield* Effect.replicateEffect(log.add(utf8("text")), 2)
    expect((yield* Effect.flip(log.add(utf8("text")))).message).toMatch(/maxIndexSize/)
    expect(yield* Effect.flip(Revlog.open("a.i", { maxIndexSize: 127 }))).toMatchObject({
      limit: "maxIndexSize",
      size: 128
    })
  })
)

describe.each([
  ["native", Layer.empty],
  ["portable", Engines.layerPortable]
])("with the %s engines", (_, engines) => {
  it.each(["zlib", "zstd"] as const)("a %s chunk does not expand past what its entry can need", (compression) =>
    inMemory(function* () {
      yield* (yield* create("a.i", { compression })).add(new Uint8Array(20_000_000))
      const index = Buffer.from((yield* getFile("a.i"))!)
      index.writeInt32BE(10, 12)
      yield* putFiles("a.i", { "a.i": index })
      const log = yield* Effect.provide(Revlog.open("a.i"), engines)
      expect((yield* Effect.flip(log.read(0))).message).toMatch(/more than its entry can need/)
    })()
  )

  it(
    "a zstd frame that claims more than its blocks hold is refused",
    inMemory(function* () {
      yield* (yield* create("a.i", { inline: false })).add(utf8("12 bytes...."))
      const index = Buffer.from((yield* getFile("a.i"))!)
      index.writeInt32BE(2 ** 29, 12)
      yield* putFiles("a.i", { "a.d": Buffer.from("28b52ffda00000002009000041", "hex"), "a.i": index })
      const log = yield* Effect.provide(Revlog.open("a.i"), engines)
      expect((yield* Effect.flip(log.read(0))).message).toMatch(/claims more than its blocks can hold/)
    })
  )
})

it("caches are bounded in bytes", () => {
  const values = new RevisionCache<Uint8Array>(100_000, (bytes) => bytes.length)
  const blocks = new BlockCache(100_000)
  const revs = Array.from({ length: 50 }, (_, rev) => rev)
  for (const rev of revs) {
    values.set(rev, new Uint8Array(10_000))
    values.get(0)
    blocks.add({ start: rev * 10_000, bytes: new Uint8Array(10_000) })
  }
  const kept = revs.filter((rev) => values.peek(rev))
  expect([kept.length <= 10, kept[0], kept.at(-1)]).toEqual([true, 0, 49])
  expect(revs.filter((rev) => blocks.find(rev * 10_000, rev * 10_000 + 1))).toEqual(revs.slice(40))
})

longTests(() => {
  it(
    "a chain of 50,000 deltas reads, and adding to it does not walk it each time",
    inMemory(function* () {
      const length = 50_001
      const [index, data, text] = [
        Buffer.alloc(64 * length),
        Buffer.alloc(101 + 16 * (length - 1)),
        Buffer.alloc(100, "a")
      ]
      data.write(`u${text}`)
      let node = Buffer.alloc(20)
      for (let rev = 0; rev < length; rev++) {
        const offset = rev === 0 ? 0 : 101 + 16 * (rev - 1)
        const start = 4 * (rev % 25)
        if (rev > 0) {
          ;[start, start + 4, 4, rev].forEach((value, i) => data.writeInt32BE(value, offset + 4 * i))
          text.writeInt32BE(rev, start)
        }
        node = createHash("sha1").update(Buffer.alloc(20)).update(node).update(text).digest()
        index.writeUIntBE(offset, 64 * rev, 6)
        ;[rev === 0 ? 101 : 16, 100, Math.max(0, rev - 1), rev, rev - 1, -1].forEach((value, i) =>
          index.writeInt32BE(value, 64 * rev + 8 + 4 * i)
        )
        node.copy(index, 64 * rev + 32)
      }
      index.writeInt32BE(0x20001, 0)
      yield* putFiles("a.i", { "a.d": data, "a.i": index })

      const log = yield* Revlog.open("a.i")
      expect(digest(yield* log.read(length - 1))).toBe(digest(text))
      const branch = (n: number) => log.add(joined(text, utf8(`${n}`)), { p1: length - 1 - n })
      expect((yield* branch(0)).base).toBe(length)

      const steps = vi.spyOn(RevlogIndex.prototype, "deltaBase")
      onTestFinished(() => steps.mockRestore())
      for (let n = 1; n <= 20; n++) yield* branch(n)
      expect(steps.mock.calls.length).toBeLessThan(1000)
    })
  )
})

it("offsets past 4 GiB are read and written", async () => {
  const folder = tempFolder()
  const texts = [seeded(1).bytes(500), seeded(2).bytes(500)]
  await onDisk(
    folder,
    Effect.flatMap(create("a.i", { inline: false }), (log) => log.add(texts[0]!))
  )
  // Three more entries, whose chunks are holes of 2 GiB.
  const first = readFileSync(join(folder, "a.i"))
  let end = first.readInt32BE(8)
  const holes = [1, 2, 3].map((rev) => {
    const entry = Buffer.alloc(64, rev)
    entry.writeUIntBE(end, 0, 6)
    entry.writeUInt16BE(0, 6)
    ;[2 ** 31 - 2, 2 ** 31 - 2, rev, rev, -1, -1].forEach((value, i) => entry.writeInt32BE(value, 8 + 4 * i))
    end += 2 ** 31 - 2
    return entry
  })
  writeFileSync(join(folder, "a.i"), joined(first, ...holes))
  const file = openSync(join(folder, "a.d"), "r+")
  writeSync(file, new Uint8Array(1), 0, 1, end - 1)
  closeSync(file)

  const add = Effect.flatMap(Revlog.open("a.i"), (log) => log.add(texts[1]!, { p1: 0 }))
  const { offset, chunkLength } = await onDisk(folder, add)
  expect([offset, statSync(join(folder, "a.d")).size]).toEqual([end, end + chunkLength])
  expect(readFileSync(join(folder, "a.i")).readUIntBE(4 * 64, 6)).toBe(end)
  const read = Effect.flatMap(Revlog.open("a.i"), (log) => Effect.forEach([0, 4], (rev) => log.read(rev)))
  expect(await onDisk(folder, read)).toEqual(texts)
})

it(
  "what a handle has written, the same maxIndexSize opens again",
  inMemory(function* () {
    const options = { maxIndexSize: 10_000 }
    const log = yield* create("a.i", options)
    yield* log.add(seeded(1).bytes(20_000))
    expect(yield* (yield* Revlog.open("a.i", options)).info()).toMatchObject({ inline: false })

    const inline = yield* create("inline.i")
    yield* inline.add(seeded(1).bytes(20_000))
    const target = yield* create("b.i", options)
    expect(yield* Effect.flip(inline.copy(target))).toMatchObject({ key: "b.i", limit: "maxIndexSize" })
    const narrow = yield* create("b.i", { maxTextSize: 10_000 })
    expect(yield* Effect.flip(inline.copy(narrow, { rewrite: true }))).toMatchObject({
      key: "b.i",
      limit: "maxTextSize"
    })
    yield* inline.copy(target, { rewrite: true })
    expect(yield* (yield* Revlog.open("b.i", options)).length).toBe(1)
  })
)
