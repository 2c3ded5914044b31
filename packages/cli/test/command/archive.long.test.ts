import { existsSync, mkdirSync } from "node:fs"
import { expect, it } from "vitest"
import { hg } from "../../../../test/support/hg.js"
import { describeNeeding } from "../../../../test/support/needs.js"
import { makeHistory } from "./makeHistory.js"
import { user } from "./run.js"
import { treeOf } from "./treeOf.js"

describeNeeding(["hg"], "archive", () => {
  it("writes files with their kinds, only into a new or empty folder", async () => {
    const { fails, ok, path } = user()
    const kinds = { "bin/run": { content: "go", flag: "x" }, link: { content: "/nowhere", flag: "l" } } as const
    await makeHistory(path("repo"), [
      { files: { "caf\xe9": "\x01\n\0", empty: "", ...kinds } },
      { files: { empty: null } }
    ])
    expect(await ok("archive", "-r0", "repo", "new/out")).toMatchObject({ out: "", err: "" })
    expect(treeOf(path("new/out"))).toEqual({
      "caf\xe9": "\x01\n\0",
      empty: "",
      "bin/run": "executable go",
      link: "link to /nowhere"
    })
    expect(await fails(1, "archive", "repo", "new")).toContain("new is not empty")
    expect(await fails(1, "archive", "repo", "repo/.hg/out")).toContain("lies in a .hg")
    expect(await fails(1, "archive", "-r7", "repo", "never")).toContain("no revision 7")
    for (const packed of ["out.zip", "out.TAR.gz", "-"])
      expect(await fails(2, "archive", "repo", packed)).toContain("writes a folder")
    await ok("archive", "repo", "meant.zip/")
    expect(["repo/.hg/out", "never", "out.zip"].map(path).filter(existsSync)).toEqual([])
  })

  it("writes nothing outside its folder or into a .hg, and names all that it leaves out", async () => {
    const { fails, path } = user()
    mkdirSync(path("area/outside"), { recursive: true })
    const refused = ["../up", "a/../../up", ".hg/hgrc", "sub/.HG./hgrc", "HG~1/hgrc", ".h\xe2\x80\x8cg/hgrc", "/kept"]
    const files = {
      ...Object.fromEntries([...refused, "n".repeat(300)].map((path) => [path, "refused"])),
      ...Object.fromEntries(["kept", "/top", "gui//main", "door/file", ".hgtags"].map((path) => [path, "ok"])),
      door: { content: "../outside", flag: "l" },
      nowhere: { content: "", flag: "l" }
    } as const
    await makeHistory(path("repo"), [{ files }])
    const err = await fails(1, "archive", "repo", "area/out")
    expect(treeOf(path("area"))).toEqual({
      "outside/": "",
      ...Object.fromEntries(["kept", "top", "gui/main", "door/file", ".hgtags"].map((path) => [`out/${path}`, "ok"]))
    })
    expect(err.match(/^warning: Left out /gm)).toHaveLength(10)
    expect(err).toMatch(/Wrote \/top as top[^]*Left out door\. [^]*it got 5 of 15 files/)
  })

  it("gives largefiles their contents, and goes on past a censored file", async () => {
    const { fails, ok, path, write } = user()
    await hg(path("."), "init", "repo")
    write("repo/.hg/hgrc", "[extensions]\nlargefiles=\n[largefiles]\nusercache=../cache\n")
    for (const name of ["large", "secret/key"]) write(`repo/${name}`, name)
    await hg(path("repo"), "add", "--large", "large")
    await hg(path("repo"), "commit", "-Am", "start")
    await ok("censor", "repo/.hg/store/data/secret/key.i", "0")
    expect(await fails(1, "archive", "repo", "out")).toMatch(/Left out secret\/key\. .*censored/)
    expect(treeOf(path("out"))).toEqual({ large: "large" })
    expect(await fails(1, "diff", "repo", "-1", "0")).toContain("it lacks 1 file")
    write("repo/large", "other")
    expect(await fails(1, "commit", "-mm", "-uu", "repo", "repo")).toContain("large is a largefile")
  })
})
