import * as Result from "#effect/Result"
import { type Codec, decodeResult, encodeResult, firstIssueOf, type SchemaError } from "#effect/schema"
import { type ChangedFile, ChangedFiles, changedFilesIn, changedFilesOptions, Sidedata } from "@revlog/sidedata"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { describe, expect, it } from "vitest"
import { fuzzScale, type Random, seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"

const rounds = 300 * fuzzScale

const fromHex = (hex: string) => new Uint8Array(Buffer.from(hex.replaceAll(" ", ""), "hex"))

const issueOf = <A>(result: Result.Result<A, SchemaError>) => firstIssueOf(Result.getOrThrow(Result.flip(result)))

const randomSidedata = (random: Random): Sidedata =>
  new Map(
    Array.from({ length: random.below(5) }, () => [
      random.below(2 ** random.pick([4, 16])),
      random.bytes(random.below(30))
    ])
  )

const randomFiles = (random: Random): ChangedFiles => {
  const name = () => random.bytes(1 + random.below(3)).map((byte) => byte & 0x83)
  const paths = new Map(Array.from({ length: random.below(8) }, name).map((path) => [path.join(), path]))
  return [...paths.values()].sort(Buffer.compare).map((path) => ({
    path,
    action: random.pick(["added", "merged", "removed", "salvaged", "touched"] as const),
    ...(random.chance(0.4) && { copy: { source: name(), parent: random.pick(["p1", "p2"] as const) } })
  }))
}

const mutate = (random: Random, bytes: Uint8Array) => {
  if (random.chance(0.1)) return random.bytes(random.below(40))
  if (random.chance(0.1)) return bytes.slice(0, random.below(bytes.length))
  if (random.chance(0.1)) return Uint8Array.of(...bytes, random.below(256))
  const mutant = bytes.slice()
  for (let count = 1 + random.below(3); count > 0; count--) {
    const at = random.below(bytes.length)
    mutant[at] = random.pick([0, 0xff, mutant[at]! ^ (1 << random.below(8))])
  }
  return mutant
}

const checkProperties = <A>(codec: Codec<A, Uint8Array>, generate: (random: Random) => A) => {
  const [decode, encode] = [decodeResult(codec), Schema.encodeSync(codec)]

  it("survives a round trip, at any offset of a buffer", () => {
    const random = seeded(1)
    for (let round = 0; round < rounds; round++) {
      const value = generate(random)
      const buffer = Buffer.concat([random.bytes(3), encode(value)]).subarray(3)
      const decoded = Result.getOrThrow(decode(buffer))
      buffer.fill(0)
      expect(decoded).toEqual(value)
    }
  })

  it("makes of damaged bytes a parse error, or a value that is stable", () => {
    const random = seeded(2)
    let refused = 0
    for (let round = 0; round < 4 * rounds; round++) {
      const decoded = decode(mutate(random, encode(generate(random))))
      if (Result.isFailure(decoded)) refused++
      else expect(Result.getOrThrow(decode(encode(Result.successOf(decoded))))).toEqual(Result.successOf(decoded))
    }
    expect(refused).toBeGreaterThan(rounds)
  })
}

describe("Sidedata", () => {
  checkProperties(Sidedata, randomSidedata)

  const ofNothing = "da39a3ee5e6b4b0d3255bfef95601890afd80709"
  const empty = `0001 00000000 ${ofNothing}`

  it("writes keys in order, and no bytes for no values", () => {
    const values = new Map([2, 1].map((key) => [key, new Uint8Array()]))
    expect(Schema.encodeSync(Sidedata)(values)).toEqual(fromHex(`0002 ${empty} 0002 00000000 ${ofNothing}`))
    expect(Schema.encodeSync(Sidedata)(new Map())).toHaveLength(0)
    expect(Result.isFailure(encodeResult(Sidedata)(new Map([[65536, utf8("")]])))).toBe(true)
  })

  it.each([
    ["00", [], "inside its count"],
    [`ffff ${empty}`, [1], "count is 65535"],
    [`0002 ${empty} 0002 ffffffff ${ofNothing}`, [1], "past the end"],
    [`0002 ${empty} 0002 00000001 ${ofNothing} 78`, [1], "digest"],
    [`0002 ${empty} ${empty}`, [1], "twice"],
    [`0001 ${empty} 00`, [], "follow"]
  ])("points at the entry in bad container %#", (hex, path, message) =>
    expect(issueOf(decodeResult(Sidedata)(fromHex(hex)))).toMatchObject({
      path,
      message: expect.stringContaining(message)
    })
  )
})

describe("ChangedFiles", () => {
  checkProperties(ChangedFiles, randomFiles)

  const first = "04 00000001 00000000"

  it("sorts names bytewise, and lists a copy's source", () => {
    const files: ChangedFiles = [
      { path: Uint8Array.of(0xe9), action: "salvaged" },
      { path: utf8("a"), action: "added", copy: { source: utf8("B"), parent: "p2" } }
    ]
    expect(Schema.encodeSync(ChangedFiles)(files)).toEqual(
      fromHex("00000003 00 00000001 00000000 07 00000002 00000000 10 00000003 00000000 42 61 e9")
    )
    expect(issueOf(encodeResult(ChangedFiles)([...files, files[0]!])).path).toEqual([2])
  })

  it("ignores the source of an entry that is no copy", () =>
    expect(Schema.decodeSync(ChangedFiles)(fromHex("00000001 04 00000001 ffffffff 61"))).toEqual([
      { path: utf8("a"), action: "added" }
    ]))

  it.each([
    ["000000", [], "inside its count"],
    [`ffffffff ${first} 61`, [1], "count is 4294967295"],
    [`00000002 ${first} 04 00000000 00000000 61`, [1], "before its start"],
    [`00000002 ${first} 04 ffffffff 00000000 6162`, [1], "past the 2 bytes"],
    [`00000002 ${first} 06 00000002 00000002 6162`, [1], "entry 2 of only 2"],
    [`00000002 ${first} 05 00000002 00000000 6162`, [1], "copy code 1"],
    [`00000002 ${first} 18 00000002 00000000 6162`, [1], "action code 6"],
    [`00000002 ${first} 04 00000002 00000000 6261`, [1], "sort"],
    [`00000001 ${first} 6162`, [], "follow"]
  ])("points at the entry in bad block %#", (hex, path, message) =>
    expect(issueOf(decodeResult(ChangedFiles)(fromHex(hex)))).toMatchObject({
      path,
      message: expect.stringContaining(message)
    })
  )
})

it("sets the has-copies flag for a removal, a merge, a salvage or a copy", () => {
  const path = utf8("a")
  const cases: Array<[ChangedFile, boolean]> = [
    [{ path, action: "added" }, false],
    [{ path, action: "touched" }, false],
    [{ path, action: "removed" }, true],
    [{ path, action: "merged" }, true],
    [{ path, action: "salvaged" }, true],
    [{ path, action: "added", copy: { source: utf8("b"), parent: "p1" } }, true]
  ]
  for (const [file, expected] of cases) {
    const { sidedata, hasCopies } = Result.getOrThrow(changedFilesOptions([file]))
    expect(hasCopies).toBe(expected)
    expect(Option.getOrThrow(Result.getOrThrow(changedFilesIn(sidedata)))).toEqual([file])
  }
  expect(Option.isNone(Result.getOrThrow(changedFilesIn(new Uint8Array())))).toBe(true)
})
