import { runSteps } from "@revlog/core/internal"
import { describe, expect, it } from "vitest"
import { longTests } from "../../../test/support/long.js"
import { seeded } from "../../../test/support/random.js"
import { Lines } from "../src/internal/diff/Lines.js"
import { linesKept } from "../src/internal/diff/matchLines.js"

const linesOf = (lines: Iterable<string>) => new Lines(Buffer.from(Array.from(lines, (line) => `${line}\n`).join("")))

const kept = (parent: Iterable<string>, child: Iterable<string>) => [
  ...runSteps(linesKept(linesOf(parent), linesOf(child)))
]

describe("linesKept", () => {
  it("prefers one long run to many scattered lines", () => {
    expect(kept("abc1-2-3-4-", "5-6-7-8-abc")).toEqual([...Array(8).fill(-1), 0, 1, 2])
  })

  it("takes an insertion to be in the last place that it could be", () => {
    expect(kept("a-bcd", "a-x-bcd")).toEqual([0, 1, -1, -1, 2, 3, 4])
  })

  longTests(() => {
    it("tells apart lines that have one hash", () => {
      // The hash has 32 bits and a seed of its own, so about 16 of these pairs collide.
      const random = seeded(1)
      const text = (mark: string) =>
        Array.from({ length: 2 ** 18 }, () => mark + Buffer.from(random.bytes(6)).toString("hex"))
      expect(new Set(kept(text("a"), text("b")))).toEqual(new Set([-1]))
    })
  })

  it("keeps the order of lines, and only equal ones", () => {
    const random = seeded(1)
    const text = () => Array.from({ length: random.below(25) }, () => random.pick([..."aab-c"]))
    for (let round = 0; round < 500; round++) {
      const [parent, child] = [text(), text()]
      const pairs = kept(parent, child).flatMap((from, to) => (from === -1 ? [] : [{ from, to }]))
      expect(pairs.every(({ from, to }, at) => parent[from] === child[to] && from > (pairs[at - 1]?.from ?? -1))).toBe(
        true
      )
    }
  })

  it("finds the lines of a text that only repeats itself", () => {
    const same = Array<string>(5000).fill("same")
    expect(kept(["old", ...same], ["new", ...same]).filter((from) => from === -1)).toHaveLength(1)
  })
})
