import { spawn } from "node:child_process"
import { readdirSync, watch } from "node:fs"
import { open } from "node:fs/promises"
import { describe, expect, it } from "vitest"
import { describeNeeding } from "../../../../test/support/needs.js"
import { seeded } from "../../../../test/support/random.js"
import { outcomeOf, user, type User } from "./run.js"

/** What a terminal is sent, for both streams, when `script` runs in it. */
const onTerminal = async ({ env, folder }: User, script: string) =>
  (
    await outcomeOf(
      spawn("script", ["-qec", script, "/dev/null"], { cwd: folder, env, stdio: ["ignore", "pipe", "pipe"] })
    )
  ).out

describeNeeding(["script"], "on a terminal", () => {
  it("there is colour unless NO_COLOR is set, and a diff's control characters are escaped", async () => {
    const me = user()
    await me.addTexts("log", ["old\n", "\tnew \x1b]0;title\x07\n"])
    expect(await onTerminal(me, '"$REVLOG" diff log 0 1')).toContain("\x1b[32m+\tnew \\x1b]0;title\\x07\x1b[39m")
    const plain = await onTerminal(me, 'NO_COLOR=1 "$REVLOG" diff log 0 1')
    expect(plain).toContain("-old")
    expect(plain).not.toContain("\x1b")
  })

  it("a repository's texts stay text, and its long commands show a bar that makes way for results", async () => {
    const me = user()
    me.write("r/a\x07", "\tline \x1b]0;title\x07\n")
    const commands = ["init r", "commit -mm -uu r r", "annotate r 'a\\x07'", "diff r -1 0", "archive r out", "log r ."]
    const shown = await onTerminal(me, commands.map((words) => `NO_COLOR=1 "$REVLOG" ${words}`).join("; "))
    for (const label of ["comparing", "annotating", "writing", "searching"]) expect(shown).toContain(`\r${label} `)
    expect(shown).toContain("\r\x1b[K0: \tline \\x1b]0;title\\x07\r\n")
    expect(shown).toContain("\n+\tline \\x1b]0;title\\x07\r\n")
    expect(shown).not.toContain("\x07")
  })

  it("a progress bar is drawn and erased, but never in a pipe", async () => {
    const me = user()
    await me.addTexts("log", ["a", "b"])
    const [bar, after] = (await onTerminal(me, '"$REVLOG" verify log')).split("\r\x1b[K")
    expect(bar).toMatch(/verifying [█░]+ +\d+% {2}\d\/2 revisions {2}[\d,]+\/s {2}\S+ left/)
    expect(after).toContain("log.i: 2 revisions")
    expect((await me.ok("verify", "log")).err).toBe("")
  })
})

describe("Ctrl-C", () => {
  it("ends a command that is waiting for input, and leaves nothing behind", async () => {
    const { folder, path, shell, start, write } = user()
    await shell("mkfifo slow")
    const child = start("add", "log", write("a", "text"), "slow")
    // Opening a pipe waits for its reader, so the command is under way.
    const pipe = await open(path("slow"), "w")
    child.kill("SIGINT")
    expect(await outcomeOf(child)).toMatchObject({ signal: "SIGINT", out: "", err: "revlog: Interrupted.\n" })
    await pipe.close()
    expect(readdirSync(folder).sort()).toEqual(["a", "slow"])
  })

  it("during a commit leaves all of it or none, and no lock or journal", async () => {
    const { addTexts, ok, path, start, write } = user()
    await addTexts("logs/log", ["first"])
    const random = seeded(5)
    const child = start("add", "logs/log", ...["a", "b", "c"].map((name) => write(name, random.bytes(2_000_000))))
    const watcher = watch(path("logs"), () => {
      watcher.close()
      child.kill("SIGINT")
    })
    await outcomeOf(child)
    expect((await ok("verify", "logs/log")).out).toMatch(/: (1 revision|4 revisions), ok/)
    expect(readdirSync(path("logs")).filter((name) => !/^log\.[id]$/.test(name))).toEqual([])
  })
})
