/** Packs the tarballs, and installs them in a new project for each major of Effect, by the README's own lines. */
import { mkdirSync, mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import type { TestProject } from "vitest/node"
import { majors, projectRoot } from "../../scripts/workspace.js"
import { readmeLine, run } from "./run.js"

declare module "vitest" {
  interface ProvidedContext {
    /** Holds `revlog/tarballs`, `effect3` and `effect4`. */
    home: string
  }
}

export const setup = async (project: TestProject) => {
  const home = mkdtempSync(join(tmpdir(), "revlog-user-"))
  await run(projectRoot, [
    "sh",
    "-c",
    `${readmeLine("pnpm@10 tarballs").split("#")[0]} "$0"`,
    join(home, "revlog/tarballs")
  ])
  const install = async (major: number) => {
    const folder = join(home, `effect${major}`)
    mkdirSync(folder)
    const lines = [readmeLine(`npm install effect@${major}`), readmeLine("npm pkg set")]
    await run(folder, ["sh", "-ec", lines.join("\n")], { ...process.env, npm_config_audit: "false" })
  }
  await Promise.all(majors.map(install))
  project.provide("home", home)
  return () => rmSync(home, { recursive: true })
}
