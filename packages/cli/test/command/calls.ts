import { cpSync, readdirSync, readFileSync } from "node:fs"
import { describe, expect, it } from "vitest"
import manifest from "../../package.json" with { type: "json" }
import { besideCommand, user } from "./run.js"

describe("calling the command", () => {
  it("has help with examples, in plain text, and a version", async () => {
    const { ok } = user()
    const overview = await ok("--help")
    for (const name of "add cat log verify copy strip repair censor diff stats show changes gc".split(" ")) {
      expect(overview.out).toContain(`\n  revlog ${name} `)
    }
    expect(overview.out).not.toContain("\x1b")
    expect((await ok("add", "notes.i", "-h")).out).toMatch(/^Usage: revlog add \[OPTIONS\] LOG FILE\.\.\./)
    expect((await ok("--version")).out).toBe(`${manifest.version}\n`)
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

  it("completes commands, options and choices in bash, and leaves files to the shell", async () => {
    const { out } = await user().shell(`
      eval "$(revlog --completions bash)"
      offer() { COMP_WORDS=(revlog "$@"); COMP_CWORD=$#; _revlog; echo "\${COMPREPLY[*]}"; }
      offer st; offer log notes.i --g; offer add --compression z; offer add notes.i dra`)
    expect(out).toBe("stats strip\n--graph\nzlib zstd\n\n")
  })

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
    for (const name of ["effect", "@effect/cli", "diff", "@aws-sdk/client-s3", "@bokuweb/zstd-wasm"]) {
      expect(notices).toContain(`\n${name} `)
    }
    expect(notices).toContain("Zstandard")
  })
})
