/** Bundles the command once, for the long tests that start it as a program. */
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import type { TestProject } from "vitest/node"
import { bundleCli } from "../../../../scripts/bundle-cli.js"

declare module "vitest" {
  interface ProvidedContext {
    command: string
  }
}

export const setup = async (project: TestProject) => {
  const folder = mkdtempSync(join(tmpdir(), "revlog-bundle-"))
  project.provide("command", await bundleCli(folder))
  return () => rmSync(folder, { recursive: true })
}
