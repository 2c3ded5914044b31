import { rmSync } from "node:fs"
import { describe, expect, it } from "vitest"
import { hg } from "../../../../test/support/hg.js"
import { describeNeeding } from "../../../../test/support/needs.js"
import { makeHistory } from "./makeHistory.js"
import { user, type User } from "./run.js"
import { treeOf } from "./treeOf.js"

const makeBranches = ({ path }: User) =>
  makeHistory(path("repo"), [
    { files: { "src/a": "0\n", srcs: "0\n" } },
    { files: { srcs: "1\n" } },
    { files: { "src/b": { content: "2\n", flag: "x" } }, branch: "Stable" },
    { files: { "src/a": null }, parents: [1] }
  ])

describeNeeding(["hg"], "a repository's history", () => {
  it("is named by bookmarks, tags and branches, which log shows with phases", async () => {
    const me = user()
    const { fails, jsonLog, ok, path, write } = me
    await makeBranches(me)
    const nodes = (await hg(path("repo"), "log", "-r0:", "-T{node} ")).split(" ")
    write("repo/.hg/bookmarks", `${nodes[0]} Cafe\n`)
    write("repo/.hg/localtags", `${nodes[0]} v1.0\n`)
    write("repo/.hg/store/phaseroots", `1 ${nodes[1]}\n2 ${nodes[3]}\n`)

    expect((await ok("log", "repo")).out).toMatch(
      /0 {2}\(bookmark Cafe, tag v1\.0\)\n.*1 {2}\(draft\)\n.*\n.*\(secret\)\n$/
    )
    expect((await jsonLog("repo"))[0]).toMatchObject({ bookmarks: ["Cafe"], tags: ["v1.0"], phase: "public" })
    expect((await ok("show", "-r", "Cafe", "repo", "srcs")).out).toBe("0\n")
    expect((await ok("show", "-r", nodes[1]!.slice(0, 12).toUpperCase(), "repo", "srcs")).out).toBe("1\n")
    expect((await ok("changes", "repo", "Stable")).out).toBe("added     src/b\n")
    expect((await ok("files", "-r", "v1.0", "repo")).out).toBe("src/a\nsrcs\n")
    expect((await ok("files", "--json", "-rStable", "repo")).out).toContain(
      '{"path":"src/b","kind":"executable","node":"'
    )
    expect(await fails(1, "log", "-r", "stable", "repo")).toMatch(/"stable".*\nNo bookmark, tag or branch/)

    const changelog = "repo/.hg/store/00changelog.i"
    expect(await fails(2, "log", "-r", "Stable", changelog)).toMatch(/--rev must be tip, .* not "Stable"/)
    expect(await fails(2, "diff", changelog, "0", "v1.0")).toMatch(/NEW must be tip, .* not "v1.0"/)
    expect(await fails(2, "log", changelog, "src")).toContain("one argument too many: src")
    rmSync(path("repo/.hg/store/00manifest.i"))
    expect(await jsonLog("repo")).toHaveLength(4)
  })

  it("is listed for one file or folder", async () => {
    const me = user()
    await makeBranches(me)
    const revs = async (...words: Array<string>) =>
      (await me.ok("log", "--json", "repo", ...words)).out.match(/(?<="rev":)\d+/g)?.join()
    expect(await revs("./src/")).toBe("0,2,3")
    expect(await revs("-l1", "srcs")).toBe("1")
    expect(await revs("-r1", "src")).toBeUndefined()
    expect((await me.ok("log", "-G", "repo", "src")).out.replace(/:.*/g, "")).toBe("○    3\n│ ○  2\n├─╯\n○    0\n")
    expect((await me.ok("log", "repo", "sr")).err).toContain("No changeset touches sr")
  })
})

describeNeeding(["hg", "patch"], "the diff of two changesets", () => {
  it("is applied by patch -p1, kinds and empty files too, and only names binary files", async () => {
    const { ok, path, shell } = user()
    const link = (content: string) => ({ content, flag: "l" }) as const
    const executable = { content: "run\n", flag: "x" } as const
    const versions = {
      'dir/caf\xe9 "1"': ["a\r\nb", "a\r\nc\n"],
      added: [null, executable],
      addedEmpty: [null, ""],
      binary: [null, "\0"],
      drained: ["text\n", ""],
      "made executable": ["run\n", executable],
      madeFile: [link("a"), "a"],
      madeLink: ["a", link("a")],
      "old/removed": ["text\n", null],
      removedEmpty: ["", null],
      retargeted: [link("a"), link("b")]
    }
    const filesOf = (side: number) => Object.entries(versions).map(([path, sides]) => [path, sides[side]!] as const)
    await makeHistory(path("repo"), [
      { files: Object.fromEntries(filesOf(0).filter(([, file]) => file !== null)) },
      { files: Object.fromEntries(filesOf(1)) }
    ])
    await Promise.all([ok("archive", "-r0", "repo", "patched"), ok("archive", "repo", "wanted")])
    const { out, status } = await shell("revlog diff repo 0 default | tee diff | patch -sfp1 -d patched && cat diff")
    expect(status).toBe(0)
    expect(out).toContain("\nBinary file binary has been added\n")
    expect(treeOf(path("patched"))).toEqual({ ...treeOf(path("wanted")), binary: undefined })
  })
})

describeNeeding(["hg"], "the diff of files with spaces in their names", () => {
  it("is applied by hg import", async () => {
    const { ok, path, write } = user()
    await makeHistory(path("repo"), [
      { files: { "my notes/a b": "1\n", "old one": "1\n", "to run": "go\n" } },
      { files: { "my notes/a b": "2\n", "old one": null, "new one": "", "to run": { content: "go\n", flag: "x" } } }
    ])
    write("patch", (await ok("diff", "repo", "0", "1")).bytes)
    await hg(path("repo"), "update", "0")
    await hg(path("repo"), "import", "--no-commit", "../patch")
    expect(await hg(path("repo"), "status", "--rev", "1")).toBe("")
  })
})

describe("log", () => {
  it("fails on phases that cannot be read, and shows none as public", async () => {
    const { ok, run, write } = user({ HGUSER: "ada" })
    await ok("init", "repo")
    write("work/page", "")
    await ok("commit", "-mstart", "repo", "work")
    write("repo/.hg/store/phaseroots", "damaged")
    expect(await run("log", "--json", "repo")).toMatchObject({
      status: 1,
      out: expect.not.stringContaining("public"),
      err: expect.stringContaining("phaseroots")
    })
  })
})
