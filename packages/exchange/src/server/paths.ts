/** The paths of repositories among many, as clients give them. */

/** A part that starts with a dot could lead out of the place, or into a repository's own `.hg`. */
const isPlainPart = (part: string): boolean => !/^\.|[/\\\p{Cc}\p{Cs}]/u.test(part)

const maxLength = 500

const joined = (parts: ReadonlyArray<string>): string | undefined => {
  const path = parts.filter(Boolean).join("/")
  return parts.every(isPlainPart) && path.length <= maxLength ? path : undefined
}

/** `undefined` if no repository can have that path. */
export const pathInUrl = ({ pathname }: URL): string | undefined => {
  try {
    return joined(pathname.split("/").map(decodeURIComponent))
  } catch {
    return undefined
  }
}

/** For the path in an `ssh://` URL. Mercurial sends `.` if that is empty. */
export const pathForSsh = (path: string): string | undefined => joined(path === "." ? [] : path.split("/"))

/** A word as Mercurial quotes it for a shell. */
const word = String.raw`(?:[\w@%+=:,./-]|'[^']*'|\\')+`

const stdioCommand = new RegExp(`^${word} -R (${word}) serve --stdio$`)

/** The path in the one command that Mercurial runs over ssh to clone, pull or push. The program's name does not matter. */
export const pathInCommand = (command: string): string | undefined =>
  stdioCommand.exec(command)?.[1]!.replace(/'([^']*)'|\\(')/g, "$1$2")
