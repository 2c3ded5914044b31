import * as Effect from "effect/Effect"
import ignore, { type Ignore } from "ignore"
import type { Failed } from "../errors.js"
import { bytesOf } from "../terminal/bytes.js"
import { readHgignore } from "./hgignore.js"
import { readIgnoreFile } from "./readIgnoreFile.js"

/** What the ignore files say of the entries of one folder. Paths are from the root. */
export interface IgnoreRules {
  /** The ignore file that names an entry, if any does. */
  readonly ignoredBy: (path: string, isFolder: boolean) => string | undefined
  /** The rules in one of its folders, whose `prefix` ends with a slash. */
  readonly inside: (prefix: string) => Effect.Effect<IgnoreRules, Failed>
}

interface Gitignore {
  readonly prefix: string
  readonly patterns: Ignore
}

/** Both kinds of patterns match bytes. */
const asBytes = (path: string): string => bytesOf(path).toString("latin1")

/** `gitignores` has the deepest first, which is the one that decides. */
const gitignoredBy = (gitignores: ReadonlyArray<Gitignore>, path: string): string | undefined => {
  const isFolder = path.endsWith("/")
  let isTakenBack = false
  for (const { prefix, patterns } of gitignores) {
    const relative = asBytes(path.slice(prefix.length))
    const { ignored, unignored } = patterns.test(relative)
    if (ignored && !isTakenBack) return `${prefix}.gitignore`
    // The library would otherwise ignore all that is in the folder.
    if (ignored && isFolder) patterns.add(`!/${relative.replace(/[\\*?[\] ]/g, "\\$&")}`)
    isTakenBack ||= unignored
  }
  return undefined
}

export const noIgnoreRules: IgnoreRules = { ignoredBy: () => undefined, inside: () => Effect.succeed(noIgnoreRules) }

/** From the `.hgignore` of `root`, which ends with a slash, and every `.gitignore` under it. */
export const readIgnoreRules = (root: string): Effect.Effect<IgnoreRules, Failed> =>
  Effect.flatMap(readHgignore(root), (hgignores) => {
    const rulesIn = (outer: ReadonlyArray<Gitignore>, prefix: string): Effect.Effect<IgnoreRules, Failed> =>
      Effect.map(readIgnoreFile(`${root}${prefix}.gitignore`), (lines) => {
        const own = lines && { prefix, patterns: ignore({ ignoreCase: false, allowRelativePaths: true }).add(lines) }
        const gitignores = own ? [own, ...outer] : outer
        return {
          ignoredBy: (path, isFolder) =>
            hgignores(asBytes(path)) ? ".hgignore" : gitignoredBy(gitignores, isFolder ? `${path}/` : path),
          inside: (prefix) => rulesIn(gitignores, prefix)
        }
      })
    return rulesIn([], "")
  })
