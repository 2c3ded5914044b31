import { appendFileSync, chmodSync, existsSync, statSync, symlinkSync } from "node:fs"
import { describe, expect, it } from "vitest"
import { longTests } from "../../../../test/support/long.js"
import { user } from "./run.js"

describe("strip, repair and censor", () => {
  longTests(() => {
    it("strip keeps each backup, and the command that it names puts one back", async () => {
      const { addTexts, jsonLog, ok, path, read, shell } = user()
      await addTexts("it's mine.i", ["a", "b", "c", "d"])
      const whole = read("it's mine.i")
      const { err, out } = await ok("strip", "it's mine", "2")
      expect(out).toBe("it's mine.i: 2 revisions stripped, 2 left\n")
      await ok("strip", "it's mine", "tip")
      expect(await jsonLog("it's mine.backup-2.i")).toHaveLength(2)
      await ok("strip", "it's mine", "0", "--no-backup")
      expect(existsSync(path("it's mine.backup-3.i"))).toBe(false)

      expect((await shell(/revlog copy .*/.exec(err)![0])).status).toBe(0)
      expect(read("it's mine.i")).toEqual(whole)
    })
  })

  it("repair saves a torn tail, after which writes work again", async () => {
    const { addTexts, fails, ok, path, read } = user()
    await addTexts("logs/log", ["a", "b"])
    appendFileSync(path("logs/log.i"), "torn")
    expect(await fails(1, "add", "logs/log", "texts/0")).toContain("revlog repair")
    const { out } = await ok("repair", "logs/log")
    expect(String(read(/cut 4 bytes at \d+, saved as (.*)/.exec(out)![1]!))).toBe("torn")
    expect((await addTexts("logs/log", ["c"])).out).toMatch(/^2 /)
  })

  it("the backup of a strip is no more readable than the revlog", async () => {
    const { addTexts, ok, path } = user()
    await addTexts("log", ["a", "b"])
    chmodSync(path("."), 0o755)
    chmodSync(path("log.i"), 0o640)
    await ok("strip", "log", "1")
    expect(statSync(path("log.backup-1.i")).mode & 0o777).toBe(0o640)
  })

  longTests(() => {
    it("a lock from another container is named, with a command that breaks it", async () => {
      const { addTexts, fails, ok, path, shell } = user()
      await addTexts("log", ["a"])
      symlinkSync("7@container,-,-,-,token", path("log.i~lock"))
      expect(await fails(1, "add", "log", "texts/0", "--lock-timeout", "10ms")).toContain("revlog repair --break-lock")
      expect(JSON.parse((await ok("verify", "--json", "log")).out)).toMatchObject({
        ok: true,
        lock: { holder: "process 7 on container" }
      })
      expect((await shell("revlog repair log")).status).toBe(1)

      const advice = /revlog repair .*/.exec((await ok("verify", "log")).out)![0]
      expect((await shell(advice)).out).toContain("broke the lock of process 7 on container")
      expect((await addTexts("log", ["b"])).out).toMatch(/^1 /)
    })
  })

  it("a repository that a killed container has locked is freed by the command that a commit names", async () => {
    const { fails, ok, path, write } = user()
    await ok("init", "repo")
    write("site/page", "text")
    symlinkSync("container/1:7", path("repo/.hg/store/lock"))
    const commit = ["commit", "-m", "start", "-u", "ada", "--lock-timeout", "10ms", "repo", "site"]
    expect(await fails(1, ...commit)).toContain("revlog repair --break-lock REPO")
    expect(await fails(1, "repair", "repo")).toContain("container/1:7 holds")
    expect((await ok("repair", "--break-lock", "repo")).out).toContain("broke the lock of container/1:7")
    expect((await ok(...commit)).out).toMatch(/^0 /)
    expect((await ok("repair", "repo")).out).toBe("repo: no writer has left anything\n")
  })

  it("censor erases one text, and its tombstone is shown as text", async () => {
    const { addTexts, fails, ok, read } = user()
    await addTexts("log", ["a\n", "a\nsecret\n", "a\nb\n"], "--compression", "none")
    await ok("censor", "log", "1", "--tombstone", "gone\x1b[31m")
    expect(read("log.i").includes("secret")).toBe(false)
    expect(await fails(1, "cat", "log", "1")).toContain("was censored: gone\\x1b[31m")
    expect((await ok("cat", "log", "1", "--raw")).out).toBe("\x01\ncensored: gone\x1b[31m\n\x01\n")
    expect((await ok("verify", "log")).out).toBe("censored: 1\nlog.i: 3 revisions, ok\n")
  })
})

describe("on a whole repository", () => {
  const withHistory = async () => {
    const me = user()
    await me.ok("init", "repo")
    for (const text of ["clean", "hunter2", "clean again", "hunter2"]) {
      me.write("work/config", text)
      await me.ok("commit", "-u", "a", "-m", "Edit", "repo", "work")
    }
    return me
  }

  it("strip saves a private bundle, which puts the changesets back", async () => {
    const { fails, ok, path } = await withHistory()
    const before = (await ok("log", "--json", "repo")).out
    const { err, out } = await ok("strip", "repo", "2")
    expect(out).toBe("repo: 2 changesets stripped, 2 left\n")
    const backup = /revlog unbundle -- repo (\S+)/.exec(err)![1]!
    expect(statSync(path(backup)).mode & 0o777).toBe(0o600)
    await ok("verify", "repo")
    await ok("unbundle", "repo", backup)
    expect((await ok("log", "--json", "repo")).out).toBe(before)
    expect(await fails(1, "strip", "repo", "none")).toContain("none")
  })

  it("censor erases a content wherever the file has had it", async () => {
    const { fails, ok } = await withHistory()
    expect((await ok("censor", "-r", "1", "repo", "config")).out).toMatch(/^(config: revision \w+ censored\n){2}$/)
    expect(await fails(1, "show", "repo", "config")).toContain("censored")
    expect((await ok("show", "-r", "2", "repo", "config")).out).toBe("clean again")
    await ok("censor", "-r", "1", "repo", "config")
    await fails(2, "censor", "repo", "config")
    await ok("verify", "repo")
  })
})
