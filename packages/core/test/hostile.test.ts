// Small files that are made to cost much. Costs are counted in steps and bytes, never timed.
import * as Result from "#effect/Result"
import { ByteStore, Delta, Engines, RevisionFlags, Revlog } from "@revlog/core"
import { withFaults } from "@revlog/core/testing"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { createHash } from "node:crypto"
import { deflateSync } from "node:zlib"
import { describe, expect, it, onTestFinished, vi } from "vitest"
import { longTests } from "../../../test/support/long.js"
import { seeded } from "../../../test/support/random.js"
import { RevlogIndex } from "../src/kernel/index/RevlogIndex.js"
import { nodeEngines } from "../src/platform/engines/nodeEngines.js"
import { create, inMemory, putFiles, textsOf } from "./support/stores.js"
import { digest } from "./support/texts.js"

interface Crafted {
  readonly chunk: Uint8Array
  readonly size: number
  readonly node: Uint8Array
  readonly base?: number
  readonly flags?: number
}

/** A split revlog of version 1, with no parents. */
const craft = (revisions: ReadonlyArray<Crafted>) => {
  const index = Buffer.alloc(64 * revisions.length)
  let offset = 0
  revisions.forEach(({ chunk, size, node, base, flags = 0 }, rev) => {
    index.writeUIntBE(offset, 64 * rev, 6)
    index.writeUInt16BE(flags, 64 * rev + 6)
    ;[chunk.length, size, base ?? rev, rev, -1, -1].forEach((field, i) =>
      index.writeInt32BE(field, 64 * rev + 8 + 4 * i)
    )
    index.set(node, 64 * rev + 32)
    offset += chunk.length
  })
  index.writeUInt32BE(0x00020001)
  return putFiles("a.i", { "a.d": Buffer.concat(revisions.map(({ chunk }) => chunk)), "a.i": index })
}

const nodeOf = (text: Uint8Array) => createHash("sha1").update(new Uint8Array(40)).update(text).digest()

/** Counts the bytes of the arrays of a kind that are made from now on. */
const countAllocated = (kind: "Uint8Array" | "Int32Array") => {
  const allocated = { bytes: 0 }
  const construct = (target: typeof Uint8Array, args: Array<unknown>, newTarget: typeof Uint8Array) => {
    if (typeof args[0] === "number") allocated.bytes += args[0] * target.BYTES_PER_ELEMENT
    return Reflect.construct(target, args, newTarget)
  }
  vi.stubGlobal(kind, new Proxy(globalThis[kind] as typeof Uint8Array, { construct }))
  onTestFinished(() => void vi.unstubAllGlobals())
  return allocated
}

/** Makes a method of the index throw once it has been called `limit` times. */
const limitCalls = (name: "nodeAt" | "deltaBase", limit: number) => {
  const method = RevlogIndex.prototype[name]
  RevlogIndex.prototype[name] = function (rev) {
    if (limit-- === 0) throw new Error(`too many calls of ${name}`)
    return method.call(this, rev)
  }
  onTestFinished(() => void (RevlogIndex.prototype[name] = method))
}

longTests(() => {
  describe("a delta of a million hunks", () => {
    const hunks = 1_000_000
    const base = Buffer.alloc(hunks, "a")
    const text = Buffer.alloc(2 * hunks, "ba")
    const delta = Buffer.alloc(13 * hunks, "b")
    for (let i = 0; i < hunks; i++) [i, i, 1].forEach((field, j) => delta.writeInt32BE(field, 13 * i + 4 * j))

    it(
      "is applied, under a later one, with no record of each",
      inMemory(function* () {
        const later = Buffer.concat([text, Buffer.from("end")])
        yield* craft([
          { chunk: deflateSync(base), size: base.length, node: nodeOf(base) },
          { chunk: deflateSync(delta, { level: 1 }), size: text.length, node: nodeOf(text), base: 0 },
          { chunk: Delta.diff(text, later), size: later.length, node: nodeOf(later), base: 1 }
        ])
        const [log, allocated] = [yield* Revlog.open("a.i"), countAllocated("Int32Array")]
        expect(digest(yield* log.read(2))).toBe(digest(later))
        const ranges: Array<number> = []
        expect((yield* log.verify({ inspect: (_, __, written) => ranges.push(written.length) })).problems).toEqual([])
        expect([ranges, allocated.bytes < 2 ** 20]).toEqual([[1, 1, 1], true])
      })
    )

    it("is checked like any other", () => {
      expect(Result.isFailure(Delta.apply(base.subarray(2), delta))).toBe(true)
      expect(digest(Result.getOrThrow(Delta.apply(base, delta)))).toBe(digest(text))
    })
  })
})

it.each([4, 16, 18])("nodes that share their first %i bytes are found in few steps each", (shared) =>
  inMemory(function* () {
    const nodes = Array.from({ length: 5000 }, (_, rev) => {
      const node = Buffer.alloc(20, 0xab)
      node.writeUInt16BE(rev, shared)
      return node
    })
    yield* craft(nodes.map((node) => ({ chunk: new Uint8Array(), size: 0, node, flags: RevisionFlags.ellipsis })))
    const log = yield* Revlog.open("a.i")
    limitCalls("nodeAt", 100 * nodes.length)
    expect((yield* log.verify()).problems).toEqual([])
    expect((yield* log.entry(nodes[4321]!.toString("hex", 0, shared + 2))).rev).toBe(4321)
    expect((yield* Effect.flip(log.entry("abababab")))._tag).toBe("AmbiguousPrefix")
  })()
)

it(
  "very long chains that interleave are measured in few steps each",
  inMemory(function* () {
    const [length, chunk, node] = [80_000, new Uint8Array(), new Uint8Array(20).fill(1)]
    yield* craft(Array.from({ length }, (_, rev) => ({ chunk, node, size: 0, base: rev < 2 ? rev : rev - 2 })))
    const log = yield* Revlog.open("a.i")
    limitCalls("deltaBase", 20 * length)
    expect((yield* log.stats()).revisions.at(-1)!.chainLength).toBe(length / 2 - 1)
  })
)

describe.each([
  ["default", Layer.empty],
  ["portable", Engines.layerPortable]
])("with the %s engines, a zstd frame that declares a window of 128 MiB", (_, engines) => {
  const frameOf = (blocks: Array<Array<number>>) => {
    blocks.at(-1)![0]! |= 1
    return Uint8Array.from([0x28, 0xb5, 0x2f, 0xfd, 0, 17 << 3, ...blocks.flat()])
  }
  const oneLiteral = () => [(3 << 3) | (2 << 1), 0, 0, 1 << 3, 0x61, 0]
  const longRun = () => [1 << 1, 0, 0x10, 0x61]

  it(
    "is read without one",
    inMemory(function* () {
      const text = new Uint8Array(300).fill(0x61)
      yield* craft([{ chunk: frameOf(Array.from(text, oneLiteral)), size: text.length, node: nodeOf(text) }])
      const log = yield* Effect.provide(Revlog.open("a.i"), engines)
      const allocated = countAllocated("Uint8Array")
      expect(digest(yield* log.read(0))).toBe(digest(text))
      expect(allocated.bytes).toBeLessThan(2 ** 26)
    })
  )

  it(
    "is given up once it passes the limit",
    inMemory(function* () {
      yield* craft([{ chunk: frameOf(Array.from({ length: 5000 }, longRun)), size: -1, node: nodeOf(Buffer.of()) }])
      const log = yield* Effect.provide(Revlog.open("a.i", { maxTextSize: 2 ** 20 }), engines)
      const allocated = countAllocated("Uint8Array")
      expect((yield* Effect.flip(log.read(0)))._tag).toBe("LimitExceeded")
      expect(allocated.bytes).toBeLessThan(2 ** 24)
    })
  )
})

it("the portable engines follow matches that reach far back in a large window", async () => {
  const part = seeded(1).bytes(300_000)
  const text = Buffer.concat([part, seeded(2).bytes(300_000), part])
  const frame = (await nodeEngines.loadZstd())(text)
  expect([frame.length < 700_000, frame[4]! & 0xe0]).toEqual([true, 0xa0])
  const windowed = Buffer.concat([frame.subarray(0, 4), Uint8Array.of(frame[4]! & 4, 17 << 3), frame.subarray(9)])
  const unzstd = await (await Effect.runPromise(Effect.provide(Engines, Engines.layerPortable))).loadUnzstd()
  expect(digest(unzstd(new Uint8Array(windowed), 2 ** 20, 0)!)).toBe(digest(text))
})

longTests(() => {
  it.each([true, false])("censor holds few of many large children at once, with inline: %s", (inline) =>
    inMemory(function* () {
      const root = inline ? new Uint8Array(2 ** 20) : seeded(1).bytes(2 ** 20)
      const children = Array.from({ length: 24 }, (_, i) => root.slice().fill(i + 1, 0, 9))
      yield* (yield* create("a.i")).transaction((tx) =>
        Effect.forEach([root, ...children], (text, rev) => tx.add(text, { p1: rev === 0 ? -1 : 0 }))
      )
      const copies = vi.spyOn(Uint8Array.prototype, "slice")
      onTestFinished(() => copies.mockRestore())
      let held = Infinity
      const sizes = () => copies.mock.results.map(({ value }) => value.length).filter((size) => size > root.length)
      const store = withFaults(yield* ByteStore, {
        before: ({ operation }) => Effect.sync(() => void (operation === "commit" && (held = sizes().length)))
      })
      const log = yield* Effect.provideService(Revlog.open("a.i", { compression: "none" }), ByteStore, store)
      expect((yield* log.info()).inline).toBe(inline)
      yield* log.censor(0)
      expect(held).toBeLessThanOrEqual(9)
      yield* log.refresh()
      expect([(yield* log.info()).inline, (yield* log.verify()).problems]).toEqual([false, []])
      expect(digest(yield* log.read("tip"))).toBe(digest(children.at(-1)!))
      expect((yield* Effect.flip(textsOf(log)))._tag).toBe("CensoredRevision")
    })()
  )
})
