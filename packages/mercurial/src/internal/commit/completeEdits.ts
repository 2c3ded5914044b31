import { InvalidChange } from "../../RepositoryError.js"
import { type ByteString, printable } from "../format/ByteString.js"
import { firstPathUnder, type ManifestLine } from "../format/manifest.js"
import { pathProblem } from "../format/paths.js"
import { Requirement } from "../format/requirements.js"
import { standinFolder } from "../layout/blobs.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import type { CommitRequest, FileEdit, FileEdits, FileKind } from "./CommitRequest.js"
import type { Tree } from "./PendingHistory.js"

const firstLineOf = (trees: ReadonlyArray<Tree>, path: ByteString): ManifestLine | undefined =>
  trees.reduce<ManifestLine | undefined>((found, tree) => found ?? tree.lineOf(path), undefined)

/** Removing a missing file is no error, unless the path names a folder or a largefile, whose files would stay. */
const removalProblem = (
  layout: RepositoryLayout,
  files: CommitRequest["files"],
  edited: Tree,
  path: ByteString
): string | undefined => {
  const inner = firstPathUnder(edited.text, path)
  if (inner !== undefined && !files.has(inner)) return `"${printable(path)}" is a folder; remove each of its files`
  const standin = standinFolder + path
  if (layout.requirements.has(Requirement.largefiles) && !files.has(standin) && edited.lineOf(standin))
    return `"${printable(path)}" is a largefile; remove its standin`
  return pathProblem(path)
}

/**
 * Gives each file that has no kind the one that it had, or that its source had, and throws for what could not be carried
 * out. `trees` are the changeset that was edited, and then the parents.
 */
export const completeEdits = (
  layout: RepositoryLayout,
  files: CommitRequest["files"],
  trees: ReadonlyArray<Tree>
): FileEdits => {
  const refuse = (detail: string) => new InvalidChange({ repository: layout.repository, field: "files", detail })
  const edits = new Map<ByteString, FileEdit | undefined>()
  for (const [path, edit] of files) {
    const old = edit?.kind ? undefined : firstLineOf(trees, path)
    const problem = edit || old ? undefined : removalProblem(layout, files, trees[0]!, path)
    if (problem !== undefined) throw refuse(problem)
    const copiedFrom = edit?.copiedFrom
    const source = copiedFrom === undefined ? undefined : firstLineOf(trees, copiedFrom)
    if (copiedFrom !== undefined && !source)
      throw refuse(`"${printable(path)}" is copied from "${printable(copiedFrom)}", which no parent has`)
    const kind = edit?.kind ?? ((old ?? source)?.kind as FileKind | undefined) ?? "file"
    edits.set(path, edit && { content: edit.content, kind, copiedFrom })
  }
  return edits
}
