import * as Result from "#effect/Result"
import { Delta } from "@revlog/core"
import { describe, expect, it } from "vitest"
import { fuzzScale, type Random, seeded } from "../../../test/support/random.js"
import { utf8 } from "../../../test/support/text.js"
import * as portable from "../src/platform/portable.js"
import { checkedDiff } from "./support/deltas.js"
import { edited, joined, lines } from "./support/texts.js"

const hunk = (start: number, end: number, text: string, length = text.length) => {
  const header = Buffer.alloc(12)
  ;[start, end, length].forEach((value, i) => header.writeInt32BE(value, 4 * i))
  return joined(header, utf8(text))
}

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

describe("Delta.diff", () => {
  it.each([
    { wholeLines: false, sorted: false },
    { wholeLines: true, sorted: false },
    { wholeLines: true, sorted: true }
  ])("gives true deltas between texts whose lines recur and move, for %o", ({ wholeLines, sorted }) => {
    const random = seeded(11)
    for (let round = 0; round < 800 * fuzzScale; round++) checkedDiff(...relatedTexts(random, sorted), wholeLines)
  })

  it("gives the text back, for lines, binary data and repetitions", () => {
    const random = seeded(1)
    for (let round = 0; round < 1500; round++) {
      const size = random.below(random.chance(0.05) ? 3000 : 200)
      const base = random.pick([lines(random, size), random.bytes(20 * size), utf8("ab\n".repeat(5 * size))])
      let text: Uint8Array = base
      for (let edits = random.below(12); edits > 0; edits--) text = edited(random, text)
      checkedDiff(base, text)
    }
  })

  it("replaces whole lines with whole lines when asked", () => {
    const random = seeded(2)
    for (let round = 0; round < 1500; round++) {
      const base = edited(random, lines(random, random.below(100)))
      checkedDiff(base, edited(random, base), true)
    }
  })

  it("is empty for equal texts", () => {
    expect(checkedDiff(utf8("same"), utf8("same"))).toHaveLength(0)
    expect(checkedDiff(utf8("no newline"), utf8("no newline"), true)).toHaveLength(0)
  })

  it("pays for a moved block once, whichever way it moved", () => {
    const random = seeded(4)
    const [edge, small, large] = [lines(random, 5), lines(random, 100), lines(random, 3000)]
    const [one, other] = [joined(edge, small, large, edge), joined(edge, large, small, edge)]
    expect(checkedDiff(one, other).length).toBeLessThan(small.length + 50)
    expect(checkedDiff(other, one).length).toBeLessThan(small.length + 50)
  })
})

describe("the portable diff, on long texts", () => {
  it("stores two insertions into random bytes as just those", () => {
    const random = seeded(3)
    const base = random.bytes(2_000_000)
    const parts = [base.subarray(0, 1000), base.subarray(1000, 1_500_000), base.subarray(1_500_000)] as const
    const text = joined(parts[0], random.bytes(100), parts[1], random.bytes(100), parts[2])
    expect(checkedDiff(base, text)).toHaveLength(2 * 112)
  })

  it("finds what is left between edits to every line", () => {
    const random = seeded(5)
    const rows = Array.from({ length: 5000 }, () => Buffer.from(random.bytes(40)).toString("hex"))
    const delta = checkedDiff(utf8(rows.join("\n")), utf8(rows.join("\r\n")))
    expect(delta.length).toBeLessThan(5000 * 14)
  })

  it("finds edits among repeated lines", () => {
    const run = utf8("the same line\n".repeat(50_000))
    const text = joined(run, utf8("one\n"), run, utf8("two\n"), run)
    expect(checkedDiff(joined(run, run, run), text).length).toBeLessThan(100)
  })

  it("compares runs the same without Node", () => {
    const a = seeded(6).bytes(1003)
    expect(portable.sameBytes(a, 3, joined(a.subarray(2)), 1, 1000)).toBe(true)
    for (const at of [0, 500, 1000, 1002]) expect(portable.sameBytes(a, 0, a.with(at, a[at]! ^ 1), 0, 1003)).toBe(false)
  })
})

describe("apply", () => {
  it("takes touching hunks and hunks that do nothing", () => {
    const delta = joined(hunk(0, 1, "X"), hunk(1, 1, ""), hunk(1, 3, "Y"), hunk(6, 6, "!"))
    expect(Delta.apply(utf8("abcdef"), delta)).toEqual(Result.succeed(utf8("XYdef!")))
  })

  it.each([
    ["a hunk past the base", hunk(2, 7, ""), /reaches byte 7 of a base of 6/],
    ["a hunk that runs backwards", hunk(3, 2, ""), /out of order/],
    ["a negative start", hunk(-1, 2, ""), /out of order/],
    ["overlapping hunks", joined(hunk(0, 3, ""), hunk(2, 4, "")), /out of order/],
    ["a length past the end", hunk(0, 0, "x", 2 ** 31 - 1), /ends inside a hunk$/],
    ["a negative length", hunk(0, 0, "", -12), /ends inside a hunk$/],
    ["leftover bytes", joined(hunk(0, 0, ""), utf8("x")), /ends inside a hunk's header/]
  ])("refuses %s", (_, delta, detail) => {
    const error = Result.getOrThrow(Result.flip(Delta.apply(utf8("abcdef"), delta)))
    expect(error).toMatchObject({ _tag: "BadDelta", detail: expect.stringMatching(detail) })
  })
})
