/** Mercurial's patterns as regular expressions, over paths with a character for each byte. */
import { posix } from "node:path"

const escape = (text: string): string => text.replace(/[^\w]/g, "\\$&")

const wildcards: Readonly<Record<string, string>> = { "**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "." }

const globSource = (glob: string): string => {
  let depth = 0
  const plain = posix.normalize(glob).replace(/(.)\/$/, "$1")
  return plain.replace(/\*\*\/?|\[!?\]?[^\]]*\]|\\?./gs, (token) => {
    if (Object.hasOwn(wildcards, token)) return wildcards[token]!
    if (/^\[.+\]$/s.test(token))
      return `[${token
        .slice(1, -1)
        .replace(/[\\\]^]/g, "\\$&")
        .replace(/^!/, "^")}]`
    if (token === "{") return (depth++, "(?:")
    if (token === "}" && depth > 0) return (depth--, ")")
    return token === "," && depth > 0 ? "|" : escape(token.replace(/^\\(?=.)/s, ""))
  })
}

const respelled: Readonly<Record<string, string>> = { "\\A": "^", "\\Z": "$", "(?P<": "(?<", "{,": "{0," }

/** Respells what Python's syntax has and JavaScript's lacks. Ignoring case anywhere ignores it everywhere. */
const fromPython = (pattern: string): RegExp => {
  let flags = "s"
  const source = pattern.replace(
    /\\.|\[\^?\]?(?:\\.|[^\]])*\]|\(\?(?:P<|P=\w+\)|#[^)]*\)|[aiLmsu]+[:)])|\{,(?=\d+\})/gs,
    (token) => {
      if (token.startsWith("[")) return token.replace(/^(\[\^?)\]/, "$1\\]")
      if (token.startsWith("(?P=")) return `\\k<${token.slice(4, -1)}>`
      if (/^\(\?\w*i\w*[:)]$/.test(token)) flags = "is"
      return respelled[token] ?? (!token.startsWith("(") ? token : token.endsWith(":") ? "(?:" : "")
    }
  )
  return new RegExp(source, flags)
}

/** Each throws a `SyntaxError` for a pattern that is not one. */
export const patternKinds = {
  regexp: fromPython,
  glob: (glob: string): RegExp => new RegExp(`(?:^|/)${globSource(glob)}(?:/|$)`, "s"),
  rootglob: (glob: string): RegExp => new RegExp(`^${globSource(glob)}(?:/|$)`, "s")
}
