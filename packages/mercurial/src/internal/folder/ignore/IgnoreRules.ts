import * as Effect from "effect/Effect"
import ignore, { type Ignore } from "ignore"
import { existsSync } from "node:fs"
import type { FolderFailure } from "../../../RepositoryError.js"
import { byteStringOf } from "../../format/ByteString.js"
import { bytesOf } from "../paths.js"
import { readHgignore } from "./hgignore.js"
import { readIgnoreFile } from "./readIgnoreFile.js"

/** What the ignore files say of the entries of one folder. Paths are from the root. */
export interface IgnoreRules {
  /** The ignore file that names an entry, if any does. */
  readonly ignoredBy: (path: string, isFolder: boolean) => string | undefined
  /** The rules in one of its folders, whose `prefix` ends with a slash. */
  readonly inside: (prefix: string) => Effect.Effect<IgnoreRules, FolderFailure>
}

interface Hgignore {
  readonly prefix: string
  readonly matches: (path: string) => boolean
}

interface Gitignore {
  readonly prefix: string
  readonly name: string
  readonly patterns: Ignore
}

/** `gitignores` has the deepest first, which is the one that decides. */
const gitignoredBy = (gitignores: ReadonlyArray<Gitignore>, path: string): string | undefined => {
  const isFolder = path.endsWith("/")
  let isReincluded = false
  for (const { prefix, name, patterns } of gitignores) {
    const relative = byteStringOf(path.slice(prefix.length))
    const { ignored, unignored } = patterns.test(relative)
    if (ignored && !isReincluded) return prefix + name
    // The library would otherwise ignore all that is in the folder.
    if (ignored && isFolder) patterns.add(`!/${relative.replace(/[\\*?[\] ]/g, "\\$&")}`)
    isReincluded ||= unignored
  }
  return undefined
}

export const noIgnoreRules: IgnoreRules = { ignoredBy: () => undefined, inside: () => Effect.succeed(noIgnoreRules) }

/** From the ignore files in and under `root`, which ends with a slash. Mercurial reads one only at the root of a repository. */
export const readIgnoreRules = (
  root: string,
  warnings: Array<string> = []
): Effect.Effect<IgnoreRules, FolderFailure> => {
  const rulesIn: (
    prefix: string,
    hgignores: ReadonlyArray<Hgignore>,
    gitignores: ReadonlyArray<Gitignore>
  ) => Effect.Effect<IgnoreRules, FolderFailure> = Effect.fnUntraced(function* (prefix, hgignores, gitignores) {
    if (prefix === "" || existsSync(bytesOf(`${root}${prefix}.hg`)))
      hgignores = [...hgignores, { prefix, matches: yield* readHgignore(root + prefix, warnings) }]
    for (const name of [".git/info/exclude", ".gitignore"]) {
      const lines = yield* readIgnoreFile(root + prefix + name)
      const patterns = lines && ignore({ ignoreCase: false, allowRelativePaths: true }).add(lines)
      if (patterns) gitignores = [{ prefix, name, patterns }, ...gitignores]
    }
    return {
      ignoredBy: (path, isFolder) => {
        const found = hgignores.find(({ prefix, matches }) => matches(byteStringOf(path.slice(prefix.length))))
        return found ? `${found.prefix}.hgignore` : gitignoredBy(gitignores, isFolder ? `${path}/` : path)
      },
      inside: (prefix) => rulesIn(prefix, hgignores, gitignores)
    }
  })
  return rulesIn("", [], [])
}
