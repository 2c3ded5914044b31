// The demo, and the examples that are programs, run as their comments say.
import { execFile } from "node:child_process"
import { promisify } from "node:util"
import { expect, it } from "vitest"
import { fixtureRepository } from "../packages/core/test/support/fixtures.js"
import { describeNeeding, projectRoot } from "./support/needs.js"
import { freshBucket, s3Env } from "./support/s3.js"

const run = async (args: Array<string>, env = process.env) =>
  (await promisify(execFile)(process.execPath, ["--import", "tsx", ...args], { cwd: projectRoot, env })).stdout

it("the demo draws a merge, reads all back and saves space", async () => {
  const output = await run(["scripts/demo.ts"])
  expect(output).toContain("├─╮")
  expect(output).toMatch(/8 of 8 texts[^]* 0 problems[^]*saves [89]\d/)
})

it("the repository example lists the tip's files", async () => {
  expect((await run(["examples/repository/main.ts", fixtureRepository("zlib")])).split("\n")).toEqual([
    'Changeset 5: "last"',
    '"copied": bytes 853, revisions 4',
    '"empty": bytes 0, revisions 1',
    '"notes": bytes 858, revisions 6',
    ""
  ])
})

describeNeeding(["s3"], "the bucket example", () => {
  it("finds what an earlier run saved", async () => {
    const env = { ...s3Env(), BUCKET: await freshBucket() }
    await run(["examples/bucket/main.ts", "one"], env)
    expect(await run(["examples/bucket/main.ts", "two"], env)).toMatch(/^\w{12} "two"\n\w{12} "one"\n$/)
  })
})
