import { existsSync, rmSync, symlinkSync } from "node:fs"
import { expect, it } from "vitest"
import { revlogsIn } from "../../../../test/support/folders.js"
import { hg } from "../../../../test/support/hg.js"
import { describeNeeding } from "../../../../test/support/needs.js"
import { seeded } from "../../../../test/support/random.js"
import { commit, makeRepository } from "./makeRepository.js"
import { spawningUser } from "./run.js"

describeNeeding(["hg"], "repositories", () => {
  it("are listed, shown and checked, however they are named", async () => {
    const me = spawningUser()
    const { fails, jsonLog, ok, path, run, shell } = me
    await makeRepository(me)
    const node = await hg(path("repo"), "log", "-r", "tip", "-T", "{node}")

    expect((await ok("log", "repo/")).out).toMatch(
      new RegExp(`1  ${node.slice(0, 12)}  1970-01-02 01:00  test +rename \\\\x1b\\[2J  \\(draft\\)\n$`)
    )
    expect(await jsonLog("repo/.hg")).toMatchObject([
      { files: ["README", "caf\udce9", "src/old"] },
      { node, p1: 0, branch: "default" }
    ])
    expect((await ok("show", "repo/.hg/store/", "./README", "--rev", "0")).out).toBe("one\n")
    expect((await shell(`cd repo; revlog show . $'caf\\xe9'; revlog show . 'caf\\xe9'`)).out).toBe("latin\nlatin\n")
    expect((await ok("changes", "repo", "tip")).out).toBe(
      "touched   README\nadded     src/new (copied from src/old in p1)\nremoved   src/old\n"
    )
    expect(await fails(1, "show", "repo", "src/old")).toContain("src/old")
    expect(await fails(1, "show", "repo/src", "new")).toContain("It lies in the repository")
    expect(await fails(1, "cat", "repo")).toContain("repo/.hg/store/00changelog.i")
    expect(await fails(1, "cat", "repo/.hg/store/data/README")).toContain("data/_r_e_a_d_m_e.i")
    expect(await fails(1, "cat", "repo/.hg/00changelog.i")).toContain("store")

    expect((await ok("verify", "repo")).out).toBe("repo: 2 changesets, 5 revisions of 4 files, ok\n")
    rmSync(path("repo/.hg/store/data/src/new.i"))
    expect(await run("verify", "repo")).toMatchObject({ status: 1, out: expect.stringMatching(/^problem: src\/new /m) })
  })

  it("are copied and rewritten into what Mercurial accepts", async () => {
    const me = spawningUser()
    await makeRepository(me)
    expect((await me.ok("copy", "repo", "new/mirror")).out).toContain("2 changesets added")
    expect((await me.ok("copy", "repo/.hg", "new/mirror/")).out).toContain("up to date")
    expect(await me.fails(1, "copy", "repo", "repo/README")).toContain("Name a folder")
    await me.ok("copy", "repo", "small", "--rewrite", "--compression", "zlib", "--no-sync")
    for (const copy of ["new/mirror", "small"])
      expect(await hg(me.path(copy), "verify")).toContain("checked 2 changesets")
  })

  it("are copied with a word of all that changed or was left out, and with status 0 only if whole", async () => {
    const me = spawningUser()
    const { fails, ok, path, run, write } = me
    await makeRepository(me)
    await ok("copy", "repo", "mirror")
    await hg(path("repo"), "bookmark", "new\u00e9")
    await hg(path("repo"), "tag", "--local", "mine")
    expect(await ok("copy", "repo", "mirror")).toMatchObject({
      out: expect.stringMatching(/^mirror: 0 changesets added, .*\n {2}bookmark new.* added at \w{12}\n$/),
      err: "warning: Left out .hg/localtags: local tags.\n"
    })
    await hg(path("mirror"), "bookmark", "-r0", "theirs")
    expect(await fails(1, "copy", "repo", "mirror")).toMatch(/bookmark theirs[^]*--force/)

    write("repo/.hg/hgrc", "[extensions]\nlfs=\n[lfs]\ntrack=all()\nusercache=null\n")
    write("repo/large", "the secret\n")
    await commit(me, "large")
    await ok("copy", "repo", "whole")
    expect((await ok("censor", "whole/.hg/store/data/large.i", "0")).out).toMatch(/lfs\/objects\/.*: erased with it/)
    rmSync(path("repo/.hg/store/lfs"), { recursive: true })
    expect(await run("copy", "repo", "lacking")).toMatchObject({
      status: 1,
      out: expect.stringContaining("3 changesets added"),
      err: expect.stringMatching(/Left out .*: a blob of large[^]*damaged or incomplete/)
    })
  })

  it("are not taken for others, under a folder whose name is not UTF-8", async () => {
    const { shell, write, path } = spawningUser()
    write("text", "text")
    const inside = await shell(`mkdir $'caf\\xe9' && ln -s $'caf\\xe9' link && cd link && revlog add a.i "$HOME/text"`)
    expect(inside).toMatchObject({ status: 2, err: expect.stringContaining("UTF-8") })
    expect((await shell(`revlog add link/a.i text && ls $'caf\\xe9'`)).out).toContain("a.i")
    expect(existsSync(path("caf\ufffd"))).toBe(false)
  })

  it("are written to by Mercurial's rules", async () => {
    const me = spawningUser()
    const { addTexts, fails, ok, path, read, shell, write } = me
    await makeRepository(me, "format.revlog-compression=zlib")
    const filelog = "repo/.hg/store/data/_r_e_a_d_m_e.i"
    const before = read(filelog)
    symlinkSync("repo/.hg/store/data", path("link"))

    expect(await fails(1, "add", "--compression", "zstd", filelog, "repo/README")).toContain("zstd")
    write("repo/.hg/store/journal", "")
    expect(await fails(1, "add", "link/_r_e_a_d_m_e.i", "repo/README")).toContain("hg recover")
    rmSync(path("repo/.hg/store/journal"))
    symlinkSync("another-host:1", path("repo/.hg/store/lock"))
    expect(await fails(1, "add", filelog, "repo/README", "--lock-timeout", "100ms")).toContain("another-host:1")
    rmSync(path("repo/.hg/store/lock"))
    expect(read(filelog)).toEqual(before)

    const revlogs = revlogsIn(path("repo/.hg/store"))
    const { err } = await ok("strip", filelog, "1")
    expect(revlogsIn(path("repo/.hg/store"))).toEqual(revlogs)
    expect(existsSync(path("repo/.hg/store/undo"))).toBe(false)
    expect((await shell(/revlog copy .*/.exec(err)![0])).status).toBe(0)
    expect(await hg(path("repo"), "verify")).toContain("checked 2 changesets")

    await addTexts("repo/.hg/store/data/extra", ["text"])
    expect(String(read("repo/.hg/store/fncache"))).toContain("data/extra.i\n")
  })

  it("give the texts of hashed names and of LFS pointers", async () => {
    const me = spawningUser()
    await hg(me.folder, "init", "repo")
    const large = seeded(2).bytes(140_000)
    me.write(`repo/${"long name ".repeat(14)}.bin`, large)
    me.write("repo/elsewhere", "kept outside the revlog\n")
    me.write("repo/.hg/hgrc", "[extensions]\nlfs=\n[lfs]\ntrack=path:elsewhere\n")
    await commit(me, "start")
    const hashed = revlogsIn(me.path("repo/.hg/store")).find((key) => key.startsWith("dh/"))
    expect((await me.ok("cat", `repo/.hg/store/${hashed}`)).bytes.equals(large)).toBe(true)
    expect((await me.ok("cat", "repo/.hg/store/data/elsewhere")).out).toBe("kept outside the revlog\n")
    expect((await me.ok("cat", "repo/.hg/store/data/elsewhere", "--raw")).out).toContain("oid sha256:")
  })
})
