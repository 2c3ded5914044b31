import { execFileSync } from "node:child_process"
import { readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { describe, expect, it } from "vitest"
import { tempFolder } from "../../../test/support/folders.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { seeded } from "../../../test/support/random.js"
import { unifiedDiff } from "../src/diff/unified.js"

const bytes = (text: string) => Buffer.from(text, "latin1")

const diffOf = (before: string, after: string, name = "file") => [
  ...unifiedDiff({ name, label: "(old)", text: bytes(before) }, { name, label: "(new)", text: bytes(after) })
]

const numbered = (count: number) => Array.from({ length: count }, (_, line) => `line ${line}\n`)

describe("unifiedDiff", () => {
  it("gives three lines of context, and marks a missing final newline", () => {
    const before = numbered(12).join("")
    expect(diffOf(before, before.replace("line 0\n", "").trimEnd()).join("|")).toBe(
      "--- file\t(old)|+++ file\t(new)|@@ -1,4 +1,3 @@|-line 0| line 1| line 2| line 3|" +
        "@@ -9,4 +8,4 @@| line 8| line 9| line 10|-line 11|+line 11|\\ No newline at end of file"
    )
  })

  it("is empty for equal texts", () => {
    expect(diffOf("same", "same")).toEqual([])
  })

  it("stays small for one change in a very long text", () => {
    const before = numbered(150_000).join("")
    expect(diffOf(before, before.replace("line 70000\n", "changed\n"))).toHaveLength(11)
  })
})

describeNeeding(["patch"], "unifiedDiff, applied by patch", () => {
  const expectToApply = (pairs: ReadonlyArray<readonly [string, string]>) => {
    const folder = tempFolder()
    pairs.forEach(([before], index) => writeFileSync(join(folder, `file "${index}"`), bytes(before)))
    const lines = pairs.flatMap(([before, after], index) => diffOf(before, after, `file "${index}"`))
    execFileSync("patch", ["--silent", "--force", "--fuzz=0"], { cwd: folder, input: bytes(`${lines.join("\n")}\n`) })
    pairs.forEach(([, after], index) => expect(readFileSync(join(folder, `file "${index}"`), "latin1")).toBe(after))
  }

  it("turns any bytes into any others", () => {
    const random = seeded(1)
    const pieces = ["\n", "\n", "a\n", "b\r\n", "\r", "\0", "\xff\xfe", "--- x\n", "@@ -1 +1 @@\n", "\\ No\n", " "]
    const text = () => Array.from({ length: random.below(30) }, () => random.pick(pieces))
    expectToApply(
      Array.from({ length: 300 }, () => {
        const before = text()
        const after = random.chance(0.3)
          ? text()
          : before.map((piece) => (random.chance(0.1) ? random.pick(pieces) : piece))
        return [before.join(""), after.join("")]
      })
    )
  })

  it("does so where the fewest changes are too costly to find", () => {
    const random = seeded(2)
    const lines = numbered(20_000)
    const shuffled = lines.map((line) => ({ line, order: random.below(1e9) })).sort((a, b) => a.order - b.order)
    expectToApply([
      [lines.join(""), shuffled.map(({ line }) => line).join("")],
      [lines.join("").trimEnd(), lines.map((line) => (random.chance(0.1) ? `x${line.trimEnd()}` : line)).join("")],
      ["same\n".repeat(200_000), `${"same\n".repeat(100_000)}other\n${"same\n".repeat(90_000)}same`]
    ])
  })
})
