import { type ByteString, printable, toUnicode } from "./ByteString.js"

/** What macOS passes over when it compares names. */
const invisible = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g

/** Whether some file system takes this for `.hg`. The last two are short names on Windows. */
const isDotHg = (part: ByteString): boolean =>
  /^(\.hg\.?|hg~\d+|hg8b6c~\d+)$/i.test((toUnicode(part) ?? part).replace(invisible, ""))

const problemOf = (path: ByteString): string | undefined => {
  if (path === "") return "is empty"
  if (/[\0\n\r]/.test(path)) return "holds a NUL or a line break"
  if (path.startsWith("/")) return "starts with a slash, and not at the repository's root"
  const parts = path.split("/")
  if (parts.includes("")) return "has a slash too many"
  if (parts.includes(".") || parts.includes("..")) return 'has a part that is "." or ".."'
  return parts.some(isDotHg) ? 'has a part that stands for ".hg"' : undefined
}

/** Why Mercurial could not verify or check out a file at this path, if it could not. */
export const pathProblem = (path: ByteString): string | undefined => {
  const problem = problemOf(path)
  return problem && `the path "${printable(path.slice(0, 1024))}" ${problem}`
}

/** Why Mercurial would refuse this as the name of a new branch or bookmark, if it would. */
export const nameProblem = (name: ByteString): string | undefined => {
  const problem = /^(tip|\.|null)$/.test(name)
    ? "is reserved"
    : /^[-+]?\d+$/.test(name)
      ? "would be taken for a number"
      : /[:\0\n\r]/.test(name)
        ? "holds a colon, a NUL or a line break"
        : /^$|^[ \t\v\f]|[ \t\v\f]$/.test(name) && "is empty, or starts or ends with a blank"
  return problem ? `the name "${printable(name.slice(0, 1024))}" ${problem}` : undefined
}
