import { expect, it } from "vitest"
import { seeded } from "../../../test/support/random.js"
import type { Pack } from "../src/internal/volume/packs/Content.js"
import { ReadAhead } from "../src/internal/volume/packs/ReadAhead.js"

const [KiB, MiB] = [2 ** 10, 2 ** 20]
const packOf = (name: string, size: number) => ({ name, size }) as Pack

/** A cache that keeps all it fetches, and lists the lengths of its requests. */
const reader = () => {
  const readAhead = new ReadAhead()
  const spans: Array<{ pack: Pack; start: number; end: number }> = []
  const read = (pack: Pack, start: number, end: number) => {
    readAhead.noteRead(end - start)
    if (spans.some((it) => it.pack === pack && it.start <= start && end <= it.end)) return []
    const span = readAhead.widen(pack, { start, end })
    expect(span.start <= start && end <= span.end && span.end <= pack.size).toBe(true)
    spans.push({ pack, ...span })
    return [span.end - span.start]
  }
  return read
}

const sum = (lengths: Array<number>) => lengths.reduce((total, it) => total + it, 0)

it("three short reads fetch at most one window besides, across any boundaries of windows and packs", () => {
  const [random, packs] = [seeded(1), [packOf("a", 16 * MiB), packOf("b", 15 * MiB)]]
  let most = 0
  for (let handle = 0; handle < 200; handle++) {
    const read = reader()
    const nearBoundary = () => {
      const start = (1 + random.below(3)) * 4 * MiB - 150 * KiB + random.below(250 * KiB)
      return read(packs[random.below(2)]!, start, start + 50 * KiB)
    }
    for (let page = 0; page < 10; page++) most = Math.max(most, sum(Array.from({ length: 3 }, nearBoundary).flat()))
  }
  expect(most).toBeGreaterThanOrEqual(4 * MiB)
  expect(most).toBeLessThanOrEqual(4 * MiB + 150 * KiB)
})

it.each([
  ["forwards", 6],
  ["backwards", 12]
])("a scan %s fetches each window once, in few requests", (direction, requests) => {
  const [read, pack, length] = [reader(), packOf("a", 16 * MiB), 30_000]
  const starts = Array.from({ length: Math.floor(pack.size / length) }, (_, at) => at * length)
  if (direction === "backwards") starts.reverse()
  const fetched = starts.flatMap((start) => read(pack, start, start + length))
  expect(fetched).toHaveLength(requests)
  expect(sum(fetched)).toBeLessThan(1.03 * pack.size)
})
