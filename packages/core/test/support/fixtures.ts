import { cpSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { tempFolder } from "../../../../test/support/folders.js"
import type { DumpRow } from "../../../../test/support/hg.js"
import { usesMercurial7 } from "../../../../test/support/mercurials.js"

const folder = fileURLToPath(new URL("../fixtures/", import.meta.url))

export const plainVariants = ["zlib", "zstd", "none", "no-generaldelta", "v0", "exp-v2", "exp-changelog-v2"]
/** Mercurial 7.1 made these. */
export const variants7 = ["7-exp-v2", "7-exp-changelog-v2", "7-flags"]
/** The variant that the Mercurial in use can read. */
export const forMercurial = (variant: string) =>
  usesMercurial7 && variant.startsWith("exp-") ? `7-${variant}` : variant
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
