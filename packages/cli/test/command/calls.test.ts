import { cpSync, readdirSync, readFileSync } from "node:fs"
import { describe, expect, it } from "vitest"
import { longTests } from "../../../../test/support/long.js"
import manifest from "../../package.json" with { type: "json" }
import { besideCommand, user } from "./run.js"

describe("calling the command", () => {
  it("has help with examples, in plain text, and a version", async () => {
    const { ok } = user()
    const overview = await ok("--help")
    const names =
      "add cat log verify copy strip repair censor diff stats init commit files show changes annotate archive gc"
    for (const name of names.split(" ")) {
      expect(overview.out).toContain(`\n  revlog ${name} `)
    }
    expect(overview.out).not.toContain("\x1b")
    for (const words of [
      ["add", "notes.i", "-h"],
      ["help", "add"],
      ["--help", "add"],
      ["add", "--nonsense", "--help"]
    ]) {
      const { out } = await ok(...words)
      expect(out).toContain("revlog add [flags] <LOG> <FILE...>")
      expect(out).toMatch(/--no-sync +Do not wait/)
      expect(out.split("\n").filter((line) => line.length > 80)).toEqual([])
    }
    for (const words of [["--version"], ["version"], ["cat", "--version"]]) {
      expect((await ok(...words)).out).toBe(`${manifest.version}\n`)
    }
  })

  it("ends a wrong call with status 2, says what would work, and writes nothing", async () => {
    const { fails, folder, write } = user()
    write("a", "text")
    expect(await fails(2)).toContain("A command is missing")
    expect(await fails(2, "verfy", "notes.i")).toContain("Did you mean verify?")
    expect(await fails(2, "add", "notes.i", "a", "--fromat", "v0")).toContain("Did you mean --format?")
    expect(await fails(2, "add", "--p1", "yesterday", "notes.i", "a")).toMatch(/--p1 must be tip, .* not "yesterday"/)
    expect(await fails(2, "add", "s3:/bucket/notes.i", "a")).toContain("s3://bucket/key")
    expect(await fails(2, "copy", "--format", "v0", "a.i", "b.i")).toContain("need --rewrite")
    expect(await fails(2, "gc", ".")).toContain("gc takes s3://")
    expect(readdirSync(folder)).toEqual(["a"])
  })

  longTests(() => {
    it("completes commands, options and choices in bash, and leaves files to the shell", async () => {
      const { out } = await user().shell(`
      eval "$(revlog --completions bash)"
      offer() { COMP_WORDS=(revlog "$@"); COMP_CWORD=$#; COMP_LINE="revlog $*"; _revlog revlog "\${!#}"; echo "\${COMPREPLY[*]}"; }
      offer st; offer log notes.i --g; offer add --compression z; offer add notes.i a dra; complete -p revlog`)
      expect(out).toBe("stats strip\n--graph\nzlib zstd\n\ncomplete -o default -F _revlog revlog\n")
    })
  })

  it("has completions for zsh and fish, and for no other shell", async () => {
    const { fails, ok } = user()
    expect((await ok("--completions=zsh")).out).toMatch(/^#compdef revlog[^]*:_files[^]*--break-lock/)
    expect((await ok("completions", "fish")).out).toMatch(/complete -c revlog .*-l break-lock/)
    expect((await ok("--completions", "zsh", "extra")).out).toMatch(/^#compdef revlog/)
    expect((await ok("--completions", "fish")).out).not.toContain("no-json")
    expect(await fails(2, "--completions", "csh")).toContain('"bash" | "zsh" | "fish"')
  })

  it("takes the short options of hg", async () => {
    const { addTexts, fails, ok } = user()
    await addTexts("log", ["a\n", "b\n", "c\n", "d\n"])
    const revs = async (...words: Array<string>) => (await ok("log", ...words)).out.match(/(?<="rev":|○ +)\d+/g)?.join()
    expect(await revs("log", "--json", "-l2")).toBe("2,3")
    expect(await revs("-Gl", "3", "log")).toBe("3,2,1")
    expect(await revs("-G", "--limit", "9", "log")).toBe("3,2,1,0")
    expect(await revs("--json", "-r", "1", "log")).toBe("1")
    expect((await ok("cat", "-r", "1", "log")).out).toBe("b\n")
    expect((await ok("diff", "-r0", "-rtip", "log")).out).toContain("-a\n+d\n")
    await ok("censor", "-r", "1", "log")
    await ok("strip", "-r", "3", "log")
    expect(await ok("verify", "--json", "log").then(({ out }) => JSON.parse(out))).toMatchObject({
      revisions: 3,
      censored: [1]
    })
    expect(await fails(2, "log", "-l", "0", "log")).toContain("above zero")
    expect(await fails(2, "strip", "log")).toContain("REV is missing")
    expect(await fails(1, "log", "-r", "7", "log")).toContain("no revision 7")
  })

  longTests(() => {
    it("runs from a copy of its folder, and keeps bytecode for the next start", async () => {
      const { path, shell } = user()
      cpSync(besideCommand("."), path("copy"), { recursive: true, filter: (file) => !file.endsWith(".bytecode") })
      const { out } = await shell("echo text | copy/revlog.js add log - >/dev/null && copy/revlog.js cat log")
      expect(out).toBe("text\n")
      expect(readdirSync(path("copy")).filter((file) => file.includes(".bytecode"))).toEqual([
        expect.stringContaining(process.version)
      ])
    })

    it("ships the licences of what it bundles", () => {
      const notices = readFileSync(besideCommand("THIRD-PARTY-NOTICES.txt"), "utf8")
      for (const name of ["effect", "ignore", "@aws-sdk/client-s3", "@hpcc-js/wasm-zstd"]) {
        expect(notices).toContain(`\n${name} `)
      }
      expect(notices).toContain("Zstandard")
    })
  })
})
