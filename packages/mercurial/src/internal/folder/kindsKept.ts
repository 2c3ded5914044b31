/** FAT, Windows and many shared folders have no executable bits or no links, and show such files as plain ones. */
import { chmodSync, mkdtempSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs"
import type { FileKind } from "./trackedFiles.js"

/** The prefix of the temporary folder in which the file system is probed. */
export const probePrefix = ".revlog-probe-"

const orUndefined = <A>(attempt: () => A): A | undefined => {
  try {
    return attempt()
  } catch {
    return undefined
  }
}

/** `unknown` if the folder cannot be written to. */
type Support = boolean | "unknown"

const probe = (root: string, attempt: (path: string) => boolean): Support => {
  const folder = orUndefined(() => mkdtempSync(root + probePrefix))
  if (folder === undefined) return "unknown"
  const works = orUndefined(() => attempt(`${folder}/probe`)) === true
  orUndefined(() => rmSync(folder, { recursive: true }))
  return works
}

const isExecutable = (path: string): boolean => (statSync(path).mode & 0o100) !== 0

const tryBits = (path: string): boolean => {
  writeFileSync(path, "")
  if (isExecutable(path)) return false
  chmodSync(path, 0o700)
  return isExecutable(path)
}

const tryLink = (path: string): boolean => (symlinkSync("target", path), true)

/**
 * Gives a function that picks the kind to record, from the kind on disk and the tracked one. The file system is probed
 * once, and only if the kinds `seen` in the folder do not already show what it supports.
 */
export const kindsKept = (
  root: string,
  seen: ReadonlySet<FileKind>
): ((found: FileKind, old: FileKind | undefined) => FileKind) => {
  let hasBits: Support | undefined = (seen.has("file") && seen.has("executable")) || undefined
  let hasLinks: Support | undefined = seen.has("symlink") || undefined
  return (found, old) => {
    if (found === old || found === "symlink") return found
    if (old === "symlink" && !(hasLinks ??= probe(root, tryLink))) return old
    if (found === "file" && old !== "executable") return found
    hasBits ??= probe(root, tryBits)
    if (hasBits === true) return found
    return old === "file" || old === "executable" ? old : hasBits === "unknown" ? found : "file"
  }
}
