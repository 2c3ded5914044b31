import { cpSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { tempFolder } from "../../../../test/support/folders.js"
import type { DumpRow } from "../../../../test/support/hg.js"

const folder = fileURLToPath(new URL("../fixtures/", import.meta.url))

export const plainVariants = ["zlib", "zstd", "none", "no-generaldelta", "v0", "exp-v2", "exp-changelog-v2"]
export const flaggedVariants = ["censored", "lfs", "ellipsis"]

/** A private copy of a repository that Mercurial made. */
export const fixtureRepository = (variant: string) => {
  const repository = tempFolder()
  cpSync(join(folder, variant), join(repository, ".hg"), { recursive: true })
  return repository
}

/** Mercurial's reading of each revlog of a variant, in the order of their keys. */
export const expectedRows = (variant: string): Array<Array<DumpRow>> =>
  readFileSync(join(folder, variant, "expected.jsonl"), "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line))
