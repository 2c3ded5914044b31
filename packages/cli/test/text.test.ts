import { describe, expect, it } from "vitest"
import { seeded } from "../../../test/support/random.js"
import { progressBar } from "../src/terminal/progressBar.js"
import { formatBytes, formatRuns } from "../src/terminal/units.js"
import { bytesOf, textOf } from "../src/terminal/bytes.js"
import { escapeControls, toJson } from "../src/terminal/escape.js"

describe("text from files", () => {
  const hostile = "a\n\x1b[2J\x7f\x9b\u202e日本🙂\udce9"

  it("has its control characters escaped, and nothing else", () => {
    expect(escapeControls(hostile)).toBe("a\\n\\x1b[2J\\x7f\\u009b\\u202e日本🙂\\xe9")
  })

  it("is printable in JSON, and still means the same", () => {
    expect(escapeControls(toJson(hostile))).toBe(toJson(hostile))
    expect(JSON.parse(toJson(hostile))).toBe(hostile)
  })

  it("keeps bytes that are not UTF-8", () => {
    const random = seeded(1)
    for (let round = 0; round < 300; round++) {
      const bytes = Buffer.concat([random.bytes(random.below(8)), Buffer.from("é💀"), random.bytes(random.below(8))])
      expect(bytesOf(textOf(bytes))).toEqual(bytes)
    }
  })
})

describe("figures", () => {
  it("sizes have three digits", () => {
    expect([0, 999, 1000, 999_600, 2_914_000_000].map(formatBytes)).toEqual(["0 B", "999 B", "1 kB", "1 MB", "2.91 GB"])
  })

  it("revisions come in runs", () => {
    expect(formatRuns([1, 2, 3, 7, 9, 10])).toBe("1-3, 7, 9-10")
  })

  it("a progress bar has the rate and the time left, and fits its terminal", () => {
    const progress = { label: "copying", unit: "bytes", done: 25e6, total: 100e6, seconds: 25 }
    expect(progressBar(progress, 79)).toBe("copying █████░░░░░░░░░░░░░░░  25%  25 MB/100 MB  1 MB/s  1:15 left")
    for (let columns = 1; columns < 100; columns++) expect(progressBar(progress, columns).length).toBeLessThan(columns)
  })
})
