// The tutorial, step by step: each program is saved, each command is run, and each output is looked for.
import { mkdirSync, writeFileSync } from "node:fs"
import { delimiter, dirname, join } from "node:path"
import { expect, inject, it } from "vitest"
import { hg } from "../support/hg.js"
import { fileNameOf, pageText } from "../support/markdown.js"
import { describeNeeding, runtimes } from "../support/needs.js"
import { freshBucket, s3Env } from "../support/s3.js"
import { run } from "./run.js"

describeNeeding(["runtimes", "s3", "hg"], "the tutorial", () => {
  it("leads from an empty folder to a tested application in a bucket", async () => {
    const folder = join(inject("home"), "tutorial")
    mkdirSync(folder)
    const page = pageText("docs/tutorial.md").replaceAll("my-bucket", await freshBucket())
    const PATH = dirname(runtimes.node) + delimiter + process.env.PATH
    const env = { ...s3Env(), PATH, NO_COLOR: "1", npm_config_audit: "false" }

    let output = ""
    const blocks = [...page.matchAll(/^```(\w+)\n([^]*?)^```$/gm)]
    for (const [, language, text] of blocks) {
      if (language === "ts") writeFileSync(join(folder, fileNameOf(text!)!), text!)
      else if (language === "sh") output = await run(folder, ["sh", "-ec", text!], env)
      else expect(output).toContain(text!.trim())
    }

    expect(blocks.filter(([, language]) => language === "text")).toHaveLength(3)
    expect(await hg(folder, "log", "-R", "data/notes", "-T", "{desc};")).toBe("Save plan;Save plan;")
  })
})
