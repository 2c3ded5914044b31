import { execFileSync } from "node:child_process"
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { onTestFinished } from "vitest"
import { sharedFolder } from "./needs.js"

/** An empty folder, removed when the current test ends. */
export const tempFolder = () => {
  const folder = mkdtempSync(join(tmpdir(), "revlog-test-"))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

export const wildSamples = [
  "chorus-windows",
  "hg-format-v0",
  "hg-issue6528",
  "hg-nullrev-delta",
  "hg4j-empty-deltas",
  "mercurial-ruby",
  "redmine-2007",
  "rhodecode-vcs",
  "swh-missing-filelog"
]
export const corpusSamples = ["gitignore", "tz", "tldr"]

/** A private copy of a sample repository from ../shared. Returns the folder that holds its `.hg`. */
export const unpackSample = (name: string) => {
  const folder = tempFolder()
  const kind = corpusSamples.includes(name) ? "corpus" : "wild"
  execFileSync("tar", ["-xzf", `${sharedFolder}/${kind}/${name}.tar.gz`, "-C", folder, "--no-same-owner"])
  return join(folder, name)
}

/** The folder in which a repository keeps its revlogs. */
export const storeOf = (repository: string) =>
  join(repository, existsSync(join(repository, ".hg/store")) ? ".hg/store" : ".hg")

/** The keys of the revlogs under a folder. */
export const revlogsIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".i") && !name.startsWith("undo."))
    .sort()
