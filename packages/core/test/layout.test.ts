import { sample } from "#effect/testing"
import * as Layout from "@revlog/core/layout"
import * as Schema from "effect/Schema"
import { expect, it } from "vitest"
import { seeded } from "../../../test/support/random.js"
import { hunkHeader } from "../src/kernel/delta/hunks.js"
import { decodeDocket, type Docket, docketLayouts, encodeDocket, perPart } from "../src/kernel/format/docket.js"
import { changelogV2Entry, v0Entry, v1Entry, v2Entry } from "../src/kernel/format/entries.js"
import { headerLayout } from "../src/kernel/format/header.js"
import type { Struct } from "../src/kernel/layout/fields.js"
import { codecOf, schemaOf } from "../src/shell/schemas.js"

const layouts: Array<[string, number, Struct<never>]> = [
  ["the header", 4, headerLayout],
  ["a hunk's header", 12, hunkHeader],
  ["a v0 entry", 76, v0Entry],
  ["a v1 entry", 64, v1Entry],
  ["an exp-v2 entry", 96, v2Entry],
  ["an exp-changelog-v2 entry", 96, changelogV2Entry],
  ["a narrow docket", 35, docketLayouts[32]],
  ["a wide docket", 59, docketLayouts[64]]
] as never

it.each(layouts)("%s takes %i bytes, round-trips, and reads the same in place", (_, size, layout) => {
  for (const record of sample(schemaOf<never>(layout.domain), 1, 100)) {
    const bytes = Schema.encodeSync(codecOf(layout))(record)
    expect(bytes).toHaveLength(size)
    expect(Schema.decodeSync(codecOf(layout))(bytes)).toEqual(record)
    const shifted = new DataView(Uint8Array.of(1, 2, 3, ...bytes).buffer)
    for (const [name, field] of Object.entries<Layout.Accessor<unknown>>(layout.fields)) {
      expect(field.get(shifted, 3)).toEqual(record[name])
    }
  }
})

it("a v1 entry has the specification's offsets", () => {
  const offsets = Object.fromEntries(Object.entries(v1Entry.fields).map(([name, { offset }]) => [name, offset]))
  expect(offsets).toEqual({
    offset: 0,
    flags: 6,
    chunkLength: 8,
    size: 12,
    base: 16,
    link: 20,
    p1: 24,
    p2: 28,
    node: 32
  })
})

it("integers are big-endian, and bit fields count from the lowest bit", () => {
  const layout = Layout.struct({
    wide: Layout.u48,
    signed: Layout.i32,
    packed: Layout.bits(Layout.u8, { low: 2, high: 3 })
  })
  const bytes = Schema.encodeSync(layout.codec)({ wide: 0x0102_8304_0506, signed: -2, packed: { low: 1, high: 5 } })
  expect(Buffer.from(bytes).toString("hex")).toBe("010283040506fffffffe15")
})

it("a codec refuses values that do not fit, and input of another length", () => {
  expect(() => Schema.encodeSync(codecOf(headerLayout))({ flags: 0x10000, version: 1 })).toThrow(/flags/)
  expect(() => Schema.decodeSync(codecOf(headerLayout))(new Uint8Array(5))).toThrow(/4 bytes/)
  expect(() => Schema.decodeSync(Layout.struct({ size: Layout.u64 }).codec)(new Uint8Array(8).fill(255))).toThrow(
    /size/
  )
})

it("a docket round-trips in both widths", () => {
  const random = seeded(1)
  const file = (bits: number) => ({ uid: Buffer.from(random.bytes(4)).toString("hex"), size: random.below(2 ** bits) })
  for (let round = 0; round < 500; round++) {
    const sizeBits = random.pick([32, 64] as const)
    const docket: Docket = {
      sizeBits,
      engine: random.pick(["zlib", "zstd", "none"]),
      files: perPart(() => file(random.below(sizeBits === 32 ? 33 : 48))),
      retired: perPart(() => Array.from({ length: random.below(3) }, () => file(32)))
    }
    expect(decodeDocket(encodeDocket(0xdead, docket))).toEqual(docket)
  }
})
