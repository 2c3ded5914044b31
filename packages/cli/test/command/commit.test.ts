import { renameSync, rmSync } from "node:fs"
import { describe, expect, it, onTestFinished } from "vitest"
import { hg } from "../../../../test/support/hg.js"
import { longTests } from "../../../../test/support/long.js"
import { describeNeeding } from "../../../../test/support/needs.js"
import { user } from "./run.js"

describeNeeding(["hg"], "commit", () => {
  it("makes the changesets of hg addremove and hg commit", async () => {
    const { ok, path, shell } = user()
    await Promise.all([ok("init", "new/ours"), hg(path("."), "init", "work")])
    const edits = [
      `mkdir -p src/deep; echo a >src/deep/a; echo same | tee one two; : >empty; echo $'\\1' >$'caf\\xe9'
       echo run >run; ln -s /nowhere link; ln -s src folder`,
      `rm -r src/deep empty link two; echo b >src/deep; chmod +x run; echo -n /nowhere >link; : >void
       cp one copy; mv one moved`
    ]
    for (const [rev, edit] of edits.entries()) {
      expect((await shell(`set -e; cd work; ${edit}`)).status).toBe(0)
      const about = ["-m", "- caf\u00e9  \n\nmore\n", "-u", "Ada <ada@example.org>", "--date", "2024-05-01 12:30 +0200"]
      const { out } = await ok("commit", ...about, "new/ours", "work")
      await hg(path("work"), "addremove")
      await hg(path("work"), "--encoding=utf-8", "commit", ...about)
      expect(out).toBe(`${rev} ${await hg(path("work"), "log", "-rtip", "-T{node}")}\n`)
    }
    expect(await hg(path("new/ours"), "verify")).toContain("checked 2 changesets")
  })
})

describe("commit", () => {
  longTests(() => {
    it("takes the repository's own folder, without .hg, .git or FIFOs, and says when nothing changed", async () => {
      const { jsonLog, ok, shell, write } = user({ EMAIL: "ada@example.org", TZ: "Asia/Kolkata" })
      for (const name of ["page", ".git/config", "sub/.git", "sub/.hg/requires", "sub/.gitignore"])
        write(`r/${name}`, "")
      await shell("mkfifo r/pipe; revlog init r")
      expect((await ok("commit", "-mstart", "r", "r")).err).toBe(
        "warning: Skipped r/pipe: it is a socket, a FIFO or a device.\n"
      )
      expect(await ok("commit", "-magain", "r", "r/")).toMatchObject({
        out: "",
        err: expect.stringContaining("nothing changed")
      })
      const log = await jsonLog("r")
      expect(log).toMatchObject([{ files: ["page", "sub/.gitignore"], user: "ada@example.org", offset: -19800 }])
      expect(Math.abs(log[0].time - Date.now() / 1000)).toBeLessThan(120)
    })
  })

  it("leaves out new files that are ignored, and says so", async () => {
    const { jsonLog, ok, path, write } = user({ HGUSER: "ada" })
    await ok("init", "repo")
    for (const name of ["page", ".env", "Icon\r", "out/a", "out/b"]) write(`work/${name}`, "")
    write("work/.gitignore", ".env\nIcon[\r]\n")
    write("work/.hgignore", "^out/")
    expect((await ok("commit", "-mstart", "repo", "work")).err.split("\n")).toEqual([
      "Left out 2 new files that .gitignore names.",
      "Left out 2 new files that .hgignore names.",
      "To record ignored files too, give --no-ignore.",
      ""
    ])
    rmSync(path("work/Icon\r"))
    await ok("commit", "--no-ignore", "-mall", "repo", "work")
    expect((await jsonLog("repo")).map(({ files }) => files).sort()).toEqual([
      [".env", "out/a", "out/b"],
      [".gitignore", ".hgignore", "page"]
    ])
  })

  longTests(() => {
    it("works while a program saves files by renaming, and deletes others", async () => {
      const { jsonLog, ok, path, write } = user({ HGUSER: "ada" })
      await ok("init", "repo")
      for (let file = 0; file < 100; file++) write(`work/${file}`, "0")
      let saves = 0
      const saving = setInterval(() => {
        const name = `work/${++saves % 100}`
        renameSync(path(write(`${name}.tmp`, `${saves}`)), path(name))
        write(`work/cache${saves % 2}/${saves}`, "")
        rmSync(path(`work/cache${(saves + 1) % 2}`), { recursive: true, force: true })
      }, 0)
      onTestFinished(() => clearInterval(saving))
      for (let round = 0; round < 4; round++) {
        await ok("commit", "-mm", "repo", "work")
        expect((await ok("files", "repo")).out.match(/^\d+$/gm)).toHaveLength(100)
      }
      expect(await jsonLog("repo")).toHaveLength(4)
    })
  })

  it("refuses bad input by its cause, and stores nothing", async () => {
    const { fails, jsonLog, ok, write } = user()
    await ok("init", "repo")
    write("work/page", "some text")
    write("odd/two\nlines", "")
    const commit = (status: number, ...words: Array<string>) => fails(status, "commit", "-uada", ...words)
    const refusals = {
      "already exists": fails(1, "init", "repo"),
      "is a file": fails(1, "init", "work/page"),
      HGUSER: fails(2, "commit", "-mm", "repo", "work"),
      "message is missing or empty": commit(2, "-m", " \n", "repo", "work"),
      "--date must be": commit(2, "-mm", "-d", "01/02/2024", "repo", "work"),
      "FOLDER must be": commit(2, "-mm", "repo", "s3://bucket/work"),
      "Cannot read missing": commit(1, "-mm", "repo", "missing"),
      "no Mercurial repository at work": commit(1, "-mm", "work", "repo"),
      "--max-text-size": commit(1, "-mm", "--max-text-size=5", "repo", "work"),
      "two\\": commit(1, "-mm", "repo", "odd")
    }
    expect(await Promise.all(Object.values(refusals))).toEqual(
      Object.keys(refusals).map((cause) => expect.stringContaining(cause))
    )
    expect(await jsonLog("repo")).toEqual([])
  })
})
