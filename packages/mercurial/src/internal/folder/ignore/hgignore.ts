/** `.hgignore`, as `hg help hgignore` describes it. */
import * as Effect from "effect/Effect"
import { posix } from "node:path"
import { FolderFailure } from "../../../RepositoryError.js"
import { textOf } from "../../format/ByteString.js"
import { patternKinds } from "./hgPatterns.js"
import { readIgnoreFile } from "./readIgnoreFile.js"

/** Takes a path with a character for each byte. */
type Matcher = (path: string) => boolean

const syntaxes = new Map<string, keyof typeof patternKinds | "include" | "subinclude">([
  ["re", "regexp"],
  ["regexp", "regexp"],
  ["relre", "regexp"],
  ["glob", "glob"],
  ["relglob", "glob"],
  ["rootglob", "rootglob"],
  ["include", "include"],
  ["subinclude", "subinclude"]
])

const withoutComment = (line: string): string =>
  line.replace(/\\.|#.*/gs, (it) => (it === "\\#" ? "#" : it.startsWith("#") ? "" : it)).replace(/[ \t]+$/, "")

/** `file` and `base`, the folder that its patterns are for, are under `root`, which ends with a slash. */
const readPatterns: (
  root: string,
  file: string,
  base: string,
  seen: Set<string>,
  warnings: Array<string>
) => Effect.Effect<Array<Matcher>, FolderFailure> = Effect.fnUntraced(function* (
  root: string,
  file: string,
  base: string,
  seen: Set<string>,
  warnings: Array<string>
) {
  const name = (posix.isAbsolute(file) ? "" : root) + textOf(Buffer.from(file, "latin1"))
  if (seen.has(`${base}\0${file}`)) return []
  seen.add(`${base}\0${file}`)
  const lines = yield* readIgnoreFile(name)
  if (!lines && seen.size > 1) warnings.push(`${name}, which .hgignore includes, is missing.`)
  const matchers: Array<Matcher> = []
  let syntax = syntaxes.get("regexp")!
  for (const [at, line] of (lines ?? []).map(withoutComment).entries()) {
    const [, prefix = "", rest = ""] = /^(\w+):(.*)/s.exec(line) ?? []
    const refuse = (problem: string) =>
      new FolderFailure({
        reason: "BadPattern",
        detail: `Line ${at + 1} of ${name} ${problem}. Correct it, or commit with no ignore files.`
      })
    const [kind, pattern] = syntaxes.has(prefix) ? [syntaxes.get(prefix)!, rest] : [syntax, line]
    if (prefix === "syntax") syntax = syntaxes.get(rest.trim()) ?? (yield* refuse("names an unknown syntax"))
    else if (line === "") continue
    else if (kind === "include" || kind === "subinclude") {
      const included = posix.isAbsolute(pattern)
        ? pattern
        : posix.join(kind === "include" ? base : posix.dirname(file), pattern)
      matchers.push(
        ...(yield* readPatterns(
          root,
          included,
          kind === "include" ? base : included.replace(/[^/]*$/, ""),
          seen,
          warnings
        ))
      )
    } else {
      const expression = yield* Effect.try({
        try: () => patternKinds[kind](pattern),
        catch: () => refuse(`is not a valid ${kind}`)
      })
      matchers.push((path) => path.startsWith(base) && expression.test(path.slice(base.length)))
    }
  }
  return matchers
})

export const readHgignore = (root: string, warnings: Array<string>): Effect.Effect<Matcher, FolderFailure> =>
  Effect.map(
    readPatterns(root, ".hgignore", "", new Set(), warnings),
    (matchers) => (path) => matchers.some((matches) => matches(path))
  )
