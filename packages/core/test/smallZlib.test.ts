import { constants, deflateSync, inflateSync } from "node:zlib"
import { describe, expect, it } from "vitest"
import { type Random, seeded } from "../../../test/support/random.js"
import { SmallZlib } from "../src/platform/wasm/SmallZlib.js"

const small = new SmallZlib()

/** Noise, runs, and repeats from near and far, over an alphabet of any size and skew. */
const sample = (random: Random, size: number) => {
  const bytes = new Uint8Array(size)
  const [alphabet, repeats, skew] = [1 + random.below(256), random.below(4) / 8, random.below(3) * 0.3]
  for (let at = 0; at < size;) {
    if (at > 0 && random.chance(repeats)) {
      const distance = 1 + random.below(random.chance(0.5) ? at : Math.min(at, 20))
      const end = Math.min(size, at + 1 + random.below(random.chance(0.1) ? 600 : 12))
      for (; at < end; at++) bytes[at] = bytes[at - distance]!
    } else {
      let byte = skew > 0 ? 0 : random.below(alphabet)
      while (random.chance(skew)) byte++
      bytes[at++] = byte
    }
  }
  return bytes
}

const samples = (seed: number, count: number, maxSize: number) => {
  const random = seeded(seed)
  return Array.from({ length: count }, (_, i) => sample(random, i < 20 ? i : random.below(maxSize + 1)))
}

const byZlib = (stream: Uint8Array) => {
  try {
    return inflateSync(stream)
  } catch {
    return undefined
  }
}

describe("the zlib in WebAssembly", () => {
  it("writes what zlib reads, in about as few bytes", () => {
    let [ours, theirs] = [0, 0]
    for (const bytes of [...samples(1, 1500, 4096), new Uint8Array(4096), seeded(1).bytes(4096)]) {
      const stream = small.deflate(bytes)!
      expect(stream[0]).toBe(0x78)
      expect(inflateSync(stream).equals(bytes)).toBe(true)
      ours += Math.min(stream.length, bytes.length)
      theirs += Math.min(deflateSync(bytes).length, bytes.length)
    }
    expect(ours / theirs).toBeLessThan(1.01)
    expect(small.deflate(new Uint8Array(4097))).toBeUndefined()
  })

  it("keeps codes within 15 bits, and those of the header within 7", () => {
    // Uses that grow as Fibonacci's numbers make the deepest tree.
    const uses = [1, 1]
    while (uses.length < 16) uses.push(uses.at(-1)! + uses.at(-2)!)
    const random = seeded(2)
    for (let round = 0; round < 50; round++) {
      const values = uses.flatMap((count, byte) => Array(count).fill(byte * (1 + (round % 16))))
      const bytes = Uint8Array.from(
        values.map((byte) => [random.below(1e9), byte]).sort(([a], [b]) => a - b),
        ([, b]) => b
      )
      expect(inflateSync(small.deflate(bytes)!).equals(bytes)).toBe(true)
    }
  })

  it.each([
    ["the default", {}],
    ["stored blocks", { level: 0 }],
    ["fixed codes", { strategy: constants.Z_FIXED }],
    ["no matches", { strategy: constants.Z_HUFFMAN_ONLY }],
    ["many blocks", { memLevel: 1, level: 9 }]
  ])("reads what zlib writes with %s", (_, options) => {
    for (const bytes of samples(3, 600, 480)) {
      const stream = deflateSync(bytes, options)
      expect(Buffer.from(small.inflate(stream, bytes.length)!).equals(bytes)).toBe(true)
      if (bytes.length > 0) expect(small.inflate(stream, bytes.length - 1)).toBeUndefined()
    }
  })

  it("takes no damaged stream that zlib would refuse or read otherwise", () => {
    const random = seeded(4)
    let taken = 0
    for (const bytes of samples(5, 400, 480)) {
      const stream = deflateSync(bytes)
      for (let round = 0; round < 100; round++) {
        const damaged = Uint8Array.from(stream.subarray(0, round < 10 ? random.below(stream.length) : undefined))
        damaged[random.below(damaged.length + 1)] ^= 1 << random.below(8)
        const read = small.inflate(damaged, 1e9)
        if (read) expect(byZlib(damaged)?.equals(read), `${damaged}`).toBe(true)
        if (read) taken++
      }
    }
    // Padding bits do not count.
    expect(taken).toBeGreaterThan(0)
  })

  it("stops at the end of its buffer", () => {
    expect(small.inflate(deflateSync(new Uint8Array(2 ** 16)), 1e9)).toHaveLength(2 ** 16)
    expect(small.inflate(deflateSync(new Uint8Array(2 ** 18)), 1e9)).toBeUndefined()
  })
})
