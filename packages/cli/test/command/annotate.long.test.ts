import { expect, it } from "vitest"
import { hgBytes } from "../../../../test/support/hg.js"
import { describeNeeding } from "../../../../test/support/needs.js"
import { makeHistory } from "./makeHistory.js"
import { user } from "./run.js"

describeNeeding(["hg"], "annotate", () => {
  it("agrees with Mercurial through merges, renames, and a change that was first made elsewhere", async () => {
    const { ok, path } = user()
    await makeHistory(path("repo"), [
      { files: { old: "a\nb\r\nc\n" } },
      { files: { old: "a\nb\r\nc\ngrafted\n" } },
      { files: { old: "a\nb\r\nc\ngrafted\n" }, parents: [0] },
      { files: { old: "left\nboth\na\nb\r\nc\ngrafted\n" } },
      { files: { old: "both\na\nb\r\ncaf\xe9\ngrafted\n" }, parents: [2] },
      { files: { old: "left\nboth\na\nmerge\nb\r\ncaf\xe9\ngrafted\n" }, parents: [3, 4] },
      { files: { old: null, new: { content: "left\nboth\na\nmerge\nb\r\ncaf\xe9\ngrafted\nend\n", copy: "old" } } }
    ])
    const { bytes } = await ok("annotate", "-uc", "repo", "./new")
    expect(bytes).toEqual(Buffer.from(await hgBytes(path("repo"), "annotate", "-rtip", "-unc", "new")))
    expect(
      String(bytes)
        .match(/(?<=^test )\d/gm)
        ?.join("")
    ).toBe("34050426")
    const lines = (await ok("annotate", "--json", "repo", "new")).out.split("\n")
    expect(JSON.parse(lines[5]!)).toMatchObject({ line: 6, rev: 4, user: "test", path: "old", text: "caf\udce9\n" })
  })

  it("says that a file is binary or missing, and goes on past a censored revision", async () => {
    const { fails, ok, path } = user()
    await makeHistory(path("repo"), [{ files: { binary: "\0", text: "a\nsecret\n" } }, { files: { text: "a" } }])
    expect((await ok("annotate", "repo", "binary")).out).toBe("binary: binary file\n")
    expect(await fails(1, "annotate", "repo", "none")).toContain("has no file none")
    await ok("censor", "repo/.hg/store/data/text.i", "0")
    expect(await ok("annotate", "repo", "text")).toMatchObject({
      out: "1: a\n",
      err: expect.stringContaining("censored")
    })
  })
})
