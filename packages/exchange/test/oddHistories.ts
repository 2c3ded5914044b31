/** What old tools have left in real histories, and Mercurial still exchanges. */
import { RevisionFlags } from "@revlog/core"
import { bundle, changegroup, grow, type History, historyOf, hunk } from "./forge.js"

const withFiles = (...paths: Array<string>) => historyOf(Object.fromEntries(paths.map((it) => [it, `in ${it}`])))
const listing = (files: string) => historyOf({ a: "1" }, { changeset: (it) => it.replace("\na\n", files) })

export const wronglyLinked = (which: "file" | "manifest") => {
  const history = withFiles("a")
  grow(history, "b", "in b")[which].link = history.changesets[0]!.node
  return history
}

export const oddPaths = ["../a", "/a", "a//b", "a/./b", "a/", ".hg/hgrc", "a/.HG/hgrc"]

export const oddHistories: Array<
  readonly [name: string, kind: string, inPush: string | undefined, make: () => History]
> = [
  ["a file's wrong link", "Link", undefined, () => wronglyLinked("file")],
  ["a manifest's wrong link", "Link", undefined, () => wronglyLinked("manifest")],
  ["a file that its changeset does not list", "Link", "does not introduce it", () => listing("\n")],
  ["a listed file that is nowhere", "Unreferenced", "which no manifest has", () => listing("\na\nb\n")],
  ["a file that is a folder too", "Path", "cannot be checked out", () => withFiles("a", "a/b")],
  ["two paths with one filelog", "Path", "a//b", () => withFiles("a//b", "a/b")],
  ...oddPaths.map((path) => [`the path ${path}`, "Path", path, () => withFiles(path)] as const)
]

/** Mercurial 3.4 to 4.7 padded a tombstone to the length of the text, and sent no flag with it. */
export const withLongTombstone = (isFlagged: boolean) => {
  const history = historyOf({ secret: "s".repeat(100_000) })
  const [file] = history.files[0]![1]
  file!.delta = hunk(0, 0, "\x01\ncensored: \n\x01\n".padEnd(100_000))
  if (!isFlagged) return bundle(changegroup(history))
  for (const it of [...history.changesets, ...history.manifests]) it.flags = 0
  file!.flags = RevisionFlags.censored
  return bundle(changegroup(history, "03"))
}
