import { truncateSync } from "node:fs"
import { describe, expect, it } from "vitest"
import { longTests } from "../../../../test/support/long.js"
import { user } from "./run.js"

describe("log, diff, stats and verify", () => {
  it("list the index as a table and as a graph", async () => {
    const { addTexts, ok } = user()
    await addTexts("log", ["a", "bb"])
    await addTexts("log", ["ccc"], "--p1", "0")
    await addTexts("log", ["dddd"], "--p2", "1")
    const withoutNodes = (text: string) => text.replace(/[0-9a-f]{12}/g, "N").split("\n")
    expect(
      withoutNodes((await ok("log", "log")).out)[4]!
        .trim()
        .split(/ +/)
        .slice(0, 6)
    ).toEqual(["3", "N", "2", "1", "3", "4"])
    expect(withoutNodes((await ok("log", "log", "--graph")).out)).toEqual([
      "○    3:N  4 B",
      "├─╮",
      "○ │  2:N  3 B",
      "│ ○  1:N  2 B",
      "├─╯",
      "○    0:N  1 B",
      ""
    ])
  })

  longTests(() => {
    it("print a diff that patch applies to the file of that name", async () => {
      const { addTexts, read, shell } = user()
      const after = Buffer.from("one\r\n\xe9\0\r\nthree", "latin1")
      await addTexts("my notes", ["one\r\ntwo\r\n", after])
      const outcome = await shell(`revlog diff "my notes" -1 0 | patch && revlog diff "my notes" 0 tip | patch`)
      expect(outcome).toMatchObject({ status: 0, err: "" })
      expect(read("my notes")).toEqual(after)
    })
  })

  it("account for every stored byte, and keep a name as text in the page", async () => {
    const { addTexts, ok, read } = user()
    const name = `<img src=x>&"'.i`
    const lines = Array.from({ length: 300 }, (_, line) => `line ${line}\n`).join("")
    await addTexts(name, [lines, `${lines}a\n`, `${lines}a\nb\n`])
    expect(JSON.parse((await ok("stats", name, "--json", "--html", "out/page.html")).out)).toMatchObject({
      revisions: 3,
      textBytes: 3 * lines.length + 6,
      storedBytes: read(name).length,
      indexBytes: 3 * 64,
      kinds: { full: { revisions: 1 }, delta: { revisions: 2, bytes: 28 } },
      engines: { zlib: { revisions: 1 }, none: { revisions: 2 } },
      chainLength: { mean: 1, max: 2 }
    })
    const page = String(read("out/page.html"))
    expect(page).toContain("<h1>&#60;img src=x&#62;&#38;&#34;&#39;.i</h1>")
    expect(page).not.toMatch(/<img|<script|http:|https:|NaN|undefined|Infinity/)
    expect(page.match(/<svg/g)).toHaveLength(6)
    expect((await ok("stats", name)).out).toMatch(/^chain length +1 +2$/m)
  })

  it("take an empty file for an empty revlog", async () => {
    const { fails, jsonLog, ok, write } = user()
    write("empty.i", "")
    expect(await jsonLog("empty.i")).toEqual([])
    expect((await ok("stats", "empty.i", "--html", "-")).out).not.toMatch(/NaN|undefined|Infinity/)
    expect(await fails(1, "cat", "empty.i")).toContain("it is empty")
  })

  it("report every problem, and warn of a damaged tail when reading", async () => {
    const { addTexts, ok, path, read, run, write } = user()
    await addTexts("log", ["first text", "2nd", "the third", "#4"], "--compression", "none")
    expect((await ok("verify", "log")).out).toBe("log.i: 4 revisions, ok\n")
    write("log.i", Buffer.from(read("log.i").toString("latin1").replace("first", "FIRST"), "latin1"))
    truncateSync(path("log.i"), read("log.i").length - 20)

    const report = await run("verify", "--json", "log")
    expect(report.status).toBe(1)
    expect(
      JSON.parse(report.out)
        .problems.map(({ reason }: { reason: string }) => reason)
        .sort()
    ).toEqual(["HashMismatch", "TornIndex"])
    expect((await run("verify", "log")).out).toMatch(
      /problem: log\.i, revision 0: .*log\.i: 3 revisions, 2 problems\n$/s
    )
    expect(await ok("cat", "log")).toMatchObject({
      out: "the third",
      err: expect.stringMatching(/^warning: .*damaged/)
    })
  })
})
