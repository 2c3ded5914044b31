import { runCollect } from "#effect"
import * as Result from "#effect/Result"
import { type Codec, decodeResult } from "#effect/schema"
import type { Node } from "@revlog/core"
import { Changeset, FileText, Manifest } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { expect, it } from "vitest"
import { fuzzScale, type Random, seeded } from "../../../test/support/random.js"
import { bytesOf, fixture, latin1, openInside, run, sha1 } from "./support.js"

const rounds = 300 * fuzzScale

const word = (random: Random, forbidden = "") =>
  Array.from({ length: 1 + random.below(6) }, () =>
    random.pick([..."ab0n: \\\n\r\0\x01\xe9"].filter((it) => !forbidden.includes(it)))
  ).join("")
const words = (random: Random, forbidden: string) =>
  [...new Set(Array.from({ length: random.below(5) }, () => word(random, forbidden)))].sort()
const node = (random: Random) => sha1(random.bytes(4)) as Node

const check = <A>(name: string, codec: Codec<A, Uint8Array>, generate: (random: Random) => A, file: string) => {
  const [decode, encode] = [decodeResult(codec), Schema.encodeSync(codec)]

  it(`${name} survives a round trip, and its damaged texts give a value or a parse error`, () => {
    const random = seeded(1)
    let refused = 0
    for (let round = 0; round < rounds; round++) {
      const value = generate(random)
      const text = encode(value)
      expect(Result.getOrThrow(decode(text))).toEqual(value)
      const damaged = text.slice(0, random.below(text.length + 1))
      damaged[random.below(damaged.length)] = random.pick([0, 1, 10, 32, 255])
      if (Result.isFailure(decode(damaged))) refused++
    }
    expect(refused).toBeGreaterThan(rounds / 10)
  })

  it(`${name} gives back Mercurial's bytes`, async () => {
    const log = openInside(await fixture("trees"), `.hg/store/${file}`)
    const revisions = [...(await run(Effect.flatMap(log, (it) => runCollect(it.stream()))))]
    expect(revisions).not.toEqual([])
    for (const { text } of revisions) expect(latin1(encode(Result.getOrThrow(decode(text))))).toBe(latin1(text))
  })
}

check(
  "Changeset",
  Changeset,
  (random) => ({
    manifest: node(random),
    user: bytesOf(word(random, "\n").slice(1)),
    time: random.below(2 ** 33) - 1000,
    offset: random.below(86_400) - 43_200,
    extras: new Map(words(random, ":").map((key) => [key, bytesOf(word(random))])),
    files: words(random, "\n").map(bytesOf),
    description: bytesOf(word(random).slice(1))
  }),
  "00changelog.i"
)

check(
  "Manifest",
  Manifest,
  (random) =>
    words(random, "\n\0").map((path) => ({
      path: bytesOf(path),
      node: node(random),
      kind: random.pick(["file", "executable", "symlink", "tree"] as const)
    })),
  "00manifest.i"
)

check(
  "FileText",
  FileText,
  (random) => ({
    content: bytesOf(random.pick(["", "\x01\n"]) + word(random)),
    metadata: new Map(words(random, ":\n").map((key) => [key, bytesOf(word(random, "\n\x01"))])),
    ...(random.chance(0.5) && { copy: { source: bytesOf(word(random, "\n\x01")), node: node(random) } })
  }),
  "data/envelope-copy.i"
)
