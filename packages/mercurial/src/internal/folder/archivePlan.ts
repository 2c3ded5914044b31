/** Where each file of a changeset goes in a folder. A history may hold any path at all. */
import { sep } from "node:path"
import type { TrackedFile } from "./trackedFiles.js"

export interface Placed {
  readonly file: TrackedFile
  /** Inside the folder, with no empty part, `.` or `..`. */
  readonly path: string
}

interface LeftOut {
  readonly file: TrackedFile
  /** Whole sentences. */
  readonly reason: string
}

export interface ArchivePlan {
  readonly placed: ReadonlyArray<Placed>
  readonly leftOut: ReadonlyArray<LeftOut>
}

/** HFS+ passes over these in a name. */
const invisible = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g

/** Whether some file system takes the name for `.hg`. Windows drops final dots and spaces, and has short names. */
export const meansHg = (name: string): boolean => /^(\.hg|hg(8b6c)?~\d+)[. ]*(:|$)/i.test(name.replace(invisible, ""))

/** `a` and `a/b` for `a/b/c`. */
export const foldersOf = (path: string): Array<string> =>
  Array.from(path.matchAll(/\//g), ({ index }) => path.slice(0, index))

const validationError = (parts: ReadonlyArray<string>): string | undefined => {
  if (parts.length === 0) return "Its path names no file."
  if (parts.includes("..")) return "Its path holds .., which may lead out of the folder."
  if (parts.some(meansHg)) return "Its path leads into a .hg."
  if (sep === "\\" && parts.some((part) => /[\\:]|[. ]$/.test(part))) return "Windows would take its path for another."
  return undefined
}

export const planArchive = (files: ReadonlyArray<TrackedFile>): ArchivePlan => {
  const leftOut: Array<LeftOut> = []
  const byPath = new Map<string, TrackedFile>()
  const tracked = new Set(files.map(({ path }) => path))
  for (const file of files) {
    // Converters have left `/top` and `gui//main` in histories. They are written as `tar` would write them.
    const parts = file.path.split("/").filter((part) => part !== "" && part !== ".")
    const path = parts.join("/")
    const isTaken = byPath.has(path) || (path !== file.path && tracked.has(path))
    const reason = validationError(parts) ?? (isTaken ? `Another file is written as ${path}.` : undefined)
    if (reason === undefined) byPath.set(path, file)
    else leftOut.push({ file, reason })
  }
  const folders = new Set([...byPath.keys()].flatMap(foldersOf))
  const placed: Array<Placed> = []
  for (const [path, file] of byPath)
    if (folders.has(path)) leftOut.push({ file, reason: "Other files need a folder of that name." })
    else placed.push({ file, path })
  return { placed, leftOut }
}
