import { describe, expect, it } from "vitest"
import { fuzzScale, type Random, seeded } from "../../../test/support/random.js"
import { WasmEngines } from "../src/platform/wasm/WasmEngines.js"
import { checked, portableDiff } from "./support/deltas.js"

const wasm = new WasmEngines()
const wasmDiff = checked((base, text, wholeLines) => wasm.diff(base, text, wholeLines))

/** Lines that recur, and then are added, cut, moved, copied or changed within. Either text may lack its last newline. */
const relatedTexts = (random: Random, sorted: boolean) => {
  const [alphabet, longest] = [random.pick([1, 2, 200]), random.pick([3, 30, 200])]
  const line = () => String.fromCharCode(...random.bytes(random.below(longest)).map((it) => 11 + (it % alphabet)), 10)
  const before = Array.from({ length: random.below(random.pick([4, 40, 200])) }, line)
  const after = [...before]
  for (let edits = random.below(12); edits > 0; edits--) {
    const [at, count] = [random.below(after.length + 1), random.below(random.pick([3, 30]))]
    const moved = random.chance(0.7) ? after.splice(at, count) : after.slice(at, at + count)
    if (random.chance(0.5)) after.splice(random.below(after.length + 1), 0, ...moved)
    else after.splice(at, 0, ...moved.slice(random.below(3)).map((it) => random.pick([line(), it, `x${it}`])))
  }
  return [before, after].map((lines) => {
    const text = (sorted ? [...new Set(lines)].sort() : lines).join("")
    return Buffer.from(random.chance(0.2) ? text.slice(0, -1) : text, "latin1")
  })
}

describe("the diff in WebAssembly", () => {
  it.each([
    { wholeLines: false, sorted: false },
    { wholeLines: true, sorted: false },
    { wholeLines: true, sorted: true }
  ])("gives true deltas, as small as the portable ones, for %o", ({ wholeLines, sorted }) => {
    const random = seeded(11)
    let [ours, portable] = [0, 0]
    for (let round = 0; round < 800 * fuzzScale; round++) {
      const [base, text] = relatedTexts(random, sorted)
      ours += wasmDiff(base, text, wholeLines).length
      portable += portableDiff(base, text, wholeLines).length
    }
    expect(ours / portable).toBeLessThan(1.002)
  })

  it("takes texts that fill its room, and none longer", () => {
    const base = seeded(12).bytes(2 ** 19)
    const text = base.map((byte, at) => (at % 50_000 === 0 || at === base.length - 1 ? ~byte : byte))
    expect(wasmDiff(base, text)).toHaveLength(12 * 13)
    const longer = new Uint8Array(2 ** 19 + 1)
    expect([wasm.diff(longer, text, false), wasm.diff(base, longer, false)]).toEqual([undefined, undefined])
  })

  it("leaves unrelated texts and shuffled lines to the portable diff, and is sound afterwards", () => {
    const random = seeded(13)
    const lines = Array.from({ length: 5000 }, () => `${Buffer.from(random.bytes(15)).toString("hex")}\n`)
    const [base, shuffled] = [lines, [...lines].sort()].map((it) => Buffer.from(it.join("")))
    expect(wasm.diff(random.bytes(100_000), random.bytes(100_000), false)).toBeUndefined()
    expect(wasm.diff(base, shuffled, false)).toBeUndefined()
    expect(wasmDiff(base, base.subarray(31))).toHaveLength(12)
  })
})
