import { constants, deflateSync, inflateSync } from "node:zlib"
import { describe, expect, it } from "vitest"
import { type Random, seeded } from "../../../test/support/random.js"
import { loadUnzstd, loadZstd } from "../src/platform/engines/zstd.js"
import { WasmEngines } from "../src/platform/wasm/WasmEngines.js"

const wasm = new WasmEngines()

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
      const stream = wasm.deflate(bytes)!
      expect(stream[0]).toBe(0x78)
      expect(inflateSync(stream).equals(bytes)).toBe(true)
      ours += Math.min(stream.length, bytes.length)
      theirs += Math.min(deflateSync(bytes).length, bytes.length)
    }
    expect(ours / theirs).toBeLessThan(1.01)
    expect(wasm.deflate(new Uint8Array(4097))).toBeUndefined()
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
      expect(inflateSync(wasm.deflate(bytes)!).equals(bytes)).toBe(true)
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
      expect(Buffer.from(wasm.inflate(stream, bytes.length)!).equals(bytes)).toBe(true)
      if (bytes.length > 0) expect(wasm.inflate(stream, bytes.length - 1)).toBeUndefined()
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
        const read = wasm.inflate(damaged, 1e9)
        if (read) expect(byZlib(damaged)?.equals(read), `${damaged}`).toBe(true)
        if (read) taken++
      }
    }
    // Padding bits do not count.
    expect(taken).toBeGreaterThan(0)
  })

  it("stops at the end of its buffer", () => {
    expect(wasm.inflate(deflateSync(new Uint8Array(2 ** 16)), 1e9)).toHaveLength(2 ** 16)
    expect(wasm.inflate(deflateSync(new Uint8Array(2 ** 18)), 1e9)).toBeUndefined()
  })
})

describe("the zstd in WebAssembly", async () => {
  const [zstd, unzstd] = [await loadZstd(), await loadUnzstd()]
  const isSame = (a: Uint8Array | undefined, b: Uint8Array) => a !== undefined && Buffer.compare(a, b) === 0
  const byZstd = (frame: Uint8Array) => {
    try {
      return unzstd(frame, 2 ** 20, 0)
    } catch {
      return undefined
    }
  }

  it("writes what zstd reads, in about as few bytes", () => {
    let [ours, theirs] = [0, 0]
    const edges = [255, 256, 1023, 1024, 8192].flatMap((size) => [
      new Uint8Array(size),
      seeded(size).bytes(size),
      seeded(size)
        .bytes(size)
        .map((byte) => byte >> 2)
    ])
    for (const bytes of [...samples(8, 700, 600), ...samples(9, 500, 8192), ...edges]) {
      const frame = wasm.zstd(bytes)!
      if (frame !== bytes) expect(isSame(byZstd(frame), bytes) && isSame(wasm.unzstd(frame, 1e9), bytes)).toBe(true)
      ours += frame.length
      theirs += Math.min(zstd(bytes).length, bytes.length)
    }
    expect(ours / theirs).toBeLessThan(1.01)
    expect(wasm.zstd(new Uint8Array(8193))).toBeUndefined()
  })

  it("reads what zstd writes in one block", () => {
    for (const bytes of [...samples(10, 700, 600), ...samples(11, 200, 8192), ...samples(12, 40, 2 ** 17)]) {
      const frame = zstd(bytes)
      if (frame.length >= bytes.length) continue
      expect(isSame(wasm.unzstd(frame, bytes.length), bytes)).toBe(true)
      expect(wasm.unzstd(frame, bytes.length - 1)).toBeUndefined()
    }
    expect(wasm.unzstd(zstd(sample(seeded(13), 2 ** 17 + 1)), 1e9)).toBeUndefined()
  })

  it("takes no damaged frame that zstd would refuse or read otherwise", () => {
    const random = seeded(14)
    let taken = 0
    for (const bytes of [...samples(15, 250, 600), ...samples(16, 50, 5000)]) {
      const frame = zstd(bytes)
      for (let round = 0; round < 100; round++) {
        const damaged = Uint8Array.from(frame.subarray(0, round < 10 ? random.below(frame.length) : undefined))
        for (let flips = 1 + random.below(2); flips > 0; flips--)
          damaged[random.below(random.chance(0.5) ? damaged.length : 40)] ^= 1 << random.below(8)
        const read = wasm.unzstd(damaged, 1e9)
        if (read && !isSame(byZstd(damaged), read)) expect.unreachable(`${damaged}`)
        if (read) taken++
      }
    }
    // A frame has no checksum.
    expect(taken).toBeGreaterThan(0)
  })
})
