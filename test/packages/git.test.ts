import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { projectRoot } from "../../scripts/workspace.js"
import { tempFolder } from "../support/folders.js"
import { run } from "./run.js"

it("installing the last commit with npm gives a working command", async () => {
  const project = tempFolder()
  const manifest = JSON.stringify({ description: "long enough to be compressed ".repeat(10) })
  writeFileSync(join(project, "package.json"), manifest)
  writeFileSync(join(project, "text"), manifest)
  await run(project, ["npm", "install", "--no-audit", "--prefer-offline", `git+file://${projectRoot}`])

  const revlog = (...args: Array<string>) => run(project, ["node_modules/.bin/revlog", ...args])
  expect(await revlog("add", "--compression", "zstd", "log", "text")).toMatch(/^0 [0-9a-f]{40}\n$/)
  expect(await revlog("cat", "log")).toBe(manifest)
})
