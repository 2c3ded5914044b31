import * as Result from "#effect/Result"
import { concatUint8Arrays } from "uint8array-extras"
import { expect, it } from "vitest"
import { fuzzScale, type Random, seeded } from "../../../test/support/random.js"
import { textOf, utf8 } from "../../../test/support/text.js"
import { plainSource } from "../src/format/extents.js"
import { type Root, sizeOf, type StoredFile } from "../src/format/Root.js"
import { decodeRoot, encodeRoot, hasSizeOfRemoved, Header, seal, startsLikeRoot } from "../src/format/rootCodec.js"

const rounds = 1000 * fuzzScale

const randomRoot = (random: Random): Root => {
  const some = <A>(most: number, make: (i: number) => A) =>
    Array.from({ length: random.below(most + 1) }, (_, i) => make(i))
  const hex = () => Buffer.from(random.bytes(8)).toString("hex")
  const segments = some(4, (i) => [`${random.pick(["w", "c"])}${i}-${hex()}`, 1 + random.below(2 ** 25)] as const)
  const names = ["a.i", "a.d", '../é\n"/b', "__proto__"].filter(() => random.chance(0.6))
  const plain = new Map(names.filter(() => random.chance(0.3)).map((name) => [name, { etag: hex(), size: 2 ** 33 }]))
  const file = (name: string): StoredFile => ({
    extents: [...(plain.has(name) ? [[plainSource, 2 ** 33] as const] : []), ...segments].map(([source, size]) => {
      const offset = random.below(size)
      return { source, offset, length: size - offset }
    }),
    tail: random.bytes(random.below(100))
  })
  return {
    epochs: { w: random.below(1e6), c: random.below(9) },
    commits: random.below(1e6),
    recent: some(3, hex),
    generation: hex(),
    adopted: random.chance(0.5),
    plain,
    segments: new Map(segments),
    files: new Map(names.map((name) => [name, file(name)]))
  }
}

const mutate = (random: Random, object: Uint8Array) => {
  const at = random.below(object.length)
  return random.pick([
    () => object.with(at, object[at]! ^ (1 << random.below(8))),
    () => object.slice(0, at),
    () => concatUint8Arrays([object.subarray(0, at), random.bytes(1 + random.below(9)), object.subarray(at)]),
    () => concatUint8Arrays([object.subarray(0, at), object.subarray(at + 1 + random.below(9))])
  ])()
}

/** Swaps one JSON value for another, which reaches checks that random bytes never get to. */
const mutateManifest = (random: Random, object: Uint8Array) => {
  const end = Header.size + Header.fields.manifestSize.get(new DataView(object.buffer), 0)
  const text = textOf(object.subarray(Header.size, end))
  const values = [...text.matchAll(/"(?:[^"\\]|\\.)*"|\d+/g)]
  const odd = [
    "-1",
    "0",
    "0.5",
    "1e999",
    `${2 ** 53 - 1}`,
    "null",
    "[]",
    '"../x"',
    "[".repeat(20_000),
    random.pick(values)[0]
  ]
  const { 0: value, index } = random.pick(values)
  const manifest = utf8(text.slice(0, index) + random.pick(odd) + text.slice(index + value.length))
  const changed = concatUint8Arrays([object.subarray(0, Header.size), manifest, object.subarray(end)])
  Header.fields.manifestSize.set(new DataView(changed.buffer), 0, manifest.length)
  return changed
}

const isSound = (root: Root, objectSize: number) =>
  [...root.segments.keys()].every((id) => /^[\w-]+$/.test(id)) &&
  [...root.files].every(
    ([name, file]) =>
      Number.isSafeInteger(sizeOf(file)) &&
      file.tail.length <= objectSize &&
      file.extents.every(({ source, offset, length }) => {
        const size = source === plainSource ? root.plain.get(name)!.size : root.segments.get(source)!
        return Number.isInteger(offset) && offset >= 0 && length >= 0 && offset + length <= size
      })
  )

/** In batches, since vitest gives up on a worker that stays blocked. */
const fuzz = (name: string, round: (random: Random, root: Root, seed: string) => void) =>
  it(name, { timeout: 60_000 + 10 * rounds }, async () => {
    for (let seed = 0; seed < rounds; seed++) {
      const random = seeded(seed)
      round(random, randomRoot(random), `seed ${seed}`)
      if (seed % 1000 === 0) await new Promise(setImmediate)
    }
  })

fuzz("a root comes back as it was written, and its size says whether its key was removed", (random, root, seed) => {
  const isRemoved = random.chance(0.2)
  const object = encodeRoot(root, isRemoved)
  expect(Result.getOrThrow(decodeRoot(object)), seed).toEqual(root)
  expect([startsLikeRoot(object), hasSizeOfRemoved(object.length)], seed).toEqual([true, isRemoved])
})

fuzz("any damage to a root is found", (random, root, seed) => {
  const flaw = Result.getOrUndefined(Result.flip(decodeRoot(mutate(random, encodeRoot(root, false)))))
  expect(flaw, seed).toMatchObject({ _tag: "Damaged" })
})

fuzz("damage under a right checksum gives a flaw or a sound root", (random, root, seed) => {
  const object = random.pick([mutate, mutateManifest])(random, encodeRoot(root, false))
  const result = decodeRoot(object.length < Header.size ? object : seal(object))
  expect(Result.isFailure(result) || isSound(Result.successOf(result), object.length), seed).toBe(true)
})

it("neither a revlog nor a text about roots looks like one", () => {
  for (const start of ["", "\0\x03\0\x01", "revlog s3 root\n", "The revlog s3 root\n"]) {
    expect(startsLikeRoot(utf8(start))).toBe(false)
  }
})
