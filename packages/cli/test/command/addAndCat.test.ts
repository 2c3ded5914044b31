import { readdirSync, symlinkSync } from "node:fs"
import { describe, expect, it } from "vitest"
import { hgDump } from "../../../../test/support/hg.js"
import { longTests } from "../../../../test/support/long.js"
import { describeNeeding } from "../../../../test/support/needs.js"
import { seeded } from "../../../../test/support/random.js"
import { user } from "./run.js"

describe("add and cat", () => {
  it("give back each text byte for byte", async () => {
    const { addTexts, ok } = user()
    const texts = [
      "",
      "\ufeffmarked\r\nlines\r",
      Buffer.from("\ufeffwide\n", "utf16le"),
      "\0",
      seeded(1).bytes(200_000)
    ]
    const { out } = await addTexts("new folder/заметки", texts, "--compression=zstd")
    expect(out).toMatch(/^0 b80de5d138758541c5f05265ad144ab9fa86d1db\n(\d [0-9a-f]{40}\n){4}$/)
    for (const [rev, text] of texts.entries()) {
      const { bytes } = await ok("cat", "--raw", "new folder/заметки.i", String(rev))
      expect(bytes.equals(Buffer.from(text))).toBe(true)
    }
  })

  longTests(() => {
    it("take standard input, pipes, and names that look like options or are not UTF-8", async () => {
      const { out } = await user().shell(`
      echo three > ./--p1; echo four > $'caf\\xe9'; echo five > $'caf\\xe8'
      echo one | revlog add log - <(echo two) --no-sync -- --p1 $'caf\\xe9' $'caf\\xe8' >/dev/null
      for rev in 0 1 2 3 4; do revlog cat log $rev; done`)
      expect(out).toBe("one\ntwo\nthree\nfour\nfive\n")
    })
  })

  it("find a revlog and a revision however they are spelled", async () => {
    const { addTexts, fails, ok, path } = user()
    const node = (await addTexts("logs/notes.i", ["first", "second"])).out.slice(2, 42)
    await addTexts("logs/main.d.i", ["a D program"])
    symlinkSync("logs/notes.i", path("link.i"))
    expect((await ok("cat", "logs/notes")).out).toBe("second")
    expect((await ok("cat", "logs/notes.d", node.slice(0, 14).toUpperCase())).out).toBe("first")
    expect((await ok("cat", "link.i", `0:${node.slice(0, 12)}`)).out).toBe("first")
    expect((await ok("cat", "logs/main.d", "tip")).out).toBe("a D program")
    expect(await fails(1, "cat", "logs/")).toContain("such as logs/NAME.i")
    expect(await fails(1, "cat", "logs/nope")).toContain("no revlog at logs/nope.i")
    expect(await fails(1, "cat", "logs/notes", "2")).toContain("revisions 0 to 1")
    expect(await fails(1, "cat", "texts/0")).toContain("not a revlog")
  })

  it("add nothing if one file or parent is bad", async () => {
    const { fails, folder, write } = user()
    write("a", "x".repeat(2000))
    expect(await fails(1, "add", "log", "a", "b\x1b[2J")).toContain("Cannot read b\\x1b[2J: there is no such file")
    expect(await fails(1, "add", "log", "a", ".")).toContain("it is a folder")
    expect(await fails(1, "add", "log", "a", "--p1", "3")).toContain("no revision 3")
    expect(await fails(1, "add", "log", "a", "--max-text-size", "1kB")).toContain("more than 1000 bytes")
    expect(readdirSync(folder)).toEqual(["a"])
  })

  it("lose nothing when several run at once", async () => {
    const { jsonLog, ok, write } = user()
    const outcomes = await Promise.all(
      [0, 1, 2, 3, 4].map((n) => ok("add", "log", write(`a${n}`, `a${n}`), write(`b${n}`, `b${n}`)))
    )
    const entries = await jsonLog("log")
    const acknowledged = outcomes.flatMap(({ out }) => out.trimEnd().split("\n"))
    expect(entries.map(({ node, rev }) => `${rev} ${node}`)).toEqual(acknowledged.sort())
    expect(entries.map(({ p1 }) => p1)).toEqual([-1, 0, 1, 2, 3, 4, 5, 6, 7, 8])
  })

  longTests(() => {
    it("end quietly at a closed pipe, and aloud when the output cannot be written", async () => {
      const { addTexts, shell } = user()
      await addTexts("log", ["x".repeat(3_000_000)])
      expect(await shell("revlog cat log | head -c 3")).toMatchObject({ status: 0, out: "xxx", err: "" })
      const { err, status } = await shell("trap '' XFSZ; ulimit -f 100; revlog cat log > short")
      expect([status, err]).toEqual([1, expect.stringContaining("Cannot write to standard output")])
    })
  })
})

describeNeeding(["hg"], "add, beside Mercurial", () => {
  it("writes the parents and links that were asked for", async () => {
    const { addTexts, jsonLog, path } = user()
    await addTexts("log", ["root", "left"])
    await addTexts("log", ["other root"], "--p1", "-1", "--link=7")
    await addTexts("log", ["merge", "after"], "--p1", "1", "--p2", "tip")
    const [rows] = await hgDump(path("log.i"))
    const entries = await jsonLog("log")
    expect(entries).toEqual(
      rows!.map(({ flags, link, node, p1, p2, rev, size }) => ({ rev, node, p1, p2, link, size, flags }))
    )
    expect(entries.map(({ link, p1, p2 }) => [p1, p2, link]).join(" ")).toBe("-1,-1,0 0,-1,1 -1,-1,7 1,2,3 3,-1,4")
  })
})
