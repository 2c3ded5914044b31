import { describe, expect, it } from "vitest"
import { seeded } from "../../../test/support/random.js"
import { nearestMatches } from "../src/history/nearestMatches.js"
import { drawGraph } from "../src/render/graph.js"

const draw = (parents: ReadonlyArray<readonly [number, number?]>) => [
  ...drawGraph(parents.map(([p1, p2 = -1], rev) => ({ rev, p1, p2 })).reverse(), ({ rev }) => String(rev))
]

/** The revisions that the eye reaches from a row, going down and along the lines of a drawing. */
const parentsSeen = (lines: ReadonlyArray<string>, row: number) => {
  const revAt = (at: number) => Number(/\d+$/.exec(lines[at]!)![0])
  const follow = (at: number, column: number): number => {
    const cell = lines[at]![column]!
    if (cell === "○") return revAt(at)
    // A line that ends in a joining row goes on in that row's leftmost column.
    return follow(at + 1, cell === "╯" ? lines[at]!.indexOf("├") : column)
  }
  const column = lines[row]!.indexOf("○")
  const next = lines[row + 1] ?? ""
  if (next.includes("─")) {
    return [...next].flatMap((cell, at) => ("├┤┼┬╮╭".includes(cell) ? [follow(row + 2, at)] : []))
  }
  return "│○".includes(next[column] ?? " ") ? [follow(row + 1, column)] : []
}

describe("nearestMatches", () => {
  it("passes over what does not match, and leaves out a match that another leads to", () => {
    const parents = [[-1], [0], [0], [0], [1, 2], [4, 3], [5, 0], [6]]
    const graph = parents.map(([p1, p2 = -1], rev) => ({ rev, p1: p1!, p2 }))
    const nearest = nearestMatches(graph, [0, 1, 2, 3, 7])
    expect([0, 3, 7].map((rev) => nearest.get(rev))).toEqual([[], [0], [1, 2, 3]])
  })
})

describe("drawGraph", () => {
  it("draws a merge that crosses another branch", () => {
    expect(draw([[-1], [0], [0], [0], [3, 1], [2], [4]]).join("\n")).toMatchInlineSnapshot(`
      "○    6
      │ ○  5
      ○ │    4
      ├─│─╮
      ○ │ │  3
      │ ○ │  2
      ├─╯ │
      │   ○  1
      ├───╯
      ○    0"
    `)
  })

  it("leaves a gap between a root and an unrelated head, and ignores a parent that points forward", () => {
    expect(draw([[-1], [5]])).toEqual(["○    1", "", "○    0"])
  })

  it("shows exactly the parents of every revision, on random graphs", () => {
    for (let seed = 0; seed < 200; seed++) {
      const random = seeded(seed)
      const parents = Array.from({ length: 25 }, (_, rev): [number, number] => [
        random.below(rev + 1) - 1,
        random.chance(0.4) ? random.below(rev + 1) - 1 : -1
      ])
      const lines = draw(parents)
      lines.forEach((line, row) => {
        if (!line.includes("○")) return
        const expected = parents[Number(/\d+$/.exec(line)![0])]!.filter((parent) => parent >= 0)
        expect(new Set(parentsSeen(lines, row)), `${line} in\n${lines.join("\n")}`).toEqual(new Set(expected))
      })
    }
  })
})
