import { describe, expect, it } from "vitest"
import { user } from "./run.js"

describe("copy", () => {
  it("keeps every byte, moves only what is missing, and overwrites only when forced", async () => {
    const { addTexts, fails, ok, read } = user()
    await addTexts("log", ["a", "b"])
    expect((await ok("copy", "log", "new/folder/")).out).toMatch(/^new\/folder\/log\.i: 2 revisions added/)
    expect((await ok("copy", "log", "new/folder")).out).toBe("new/folder/log.i: up to date\n")
    await addTexts("log", ["c"])
    await addTexts("new/folder/log", ["only here"])
    expect(await fails(1, "copy", "log", "new/folder/log")).toContain("--force")
    expect((await ok("copy", "log", "new/folder/log", "--force")).out).toContain("1 revision added, 1 revision removed")
    expect(read("new/folder/log.i")).toEqual(read("log.i"))
  })

  it("rewrites into another format with the same nodes", async () => {
    const { addTexts, jsonLog, ok, read } = user()
    await addTexts("log", ["squeeze me ".repeat(100), "b"])
    await ok("copy", "--rewrite", "--format", "exp-v2", "--compression", "zstd", "--docket-sizes", "64", "log", "wide")
    await ok("copy", "--rewrite", "--format", "exp-v2", "log", "narrow")
    expect((await ok("copy", "--rewrite", "--format", "v0", "log", "narrow")).err).toContain("narrow.i stays exp-v2")
    expect(await jsonLog("wide")).toEqual(await jsonLog("log"))
    expect(read("wide.i").length - read("narrow.i").length).toBe(6 * 4)
    expect(JSON.parse((await ok("stats", "--json", "wide")).out)).toMatchObject({
      format: "exp-v2",
      engines: { zstd: { revisions: 1 } }
    })
  })
})
