import * as Effect from "effect/Effect"
import { InvalidChange, type ReadRepositoryError } from "../../RepositoryError.js"
import { type ByteString, printable } from "../format/ByteString.js"
import { firstPathUnder } from "../format/manifest.js"
import { pathFlaw } from "../format/paths.js"
import { Requirement } from "../format/requirements.js"
import { standinFolder } from "../layout/blobs.js"
import type { CommitRequest, FileEdit, FileEdits, FileKind } from "./CommitRequest.js"
import type { PendingHistory, Tree } from "./PendingHistory.js"

const firstLineOf = Effect.fnUntraced(function* (trees: ReadonlyArray<Tree>, path: ByteString) {
  for (const tree of trees) {
    const line = yield* tree.lineOf(path)
    if (line) return line
  }
  return undefined
})

/** To remove a missing file is no error, unless the caller must have meant files that would stay. */
const removalFlaw = Effect.fnUntraced(function* (
  { handles }: PendingHistory,
  files: CommitRequest["files"],
  edited: Tree,
  path: ByteString
) {
  const inner = firstPathUnder(edited.text, path)
  if (inner !== undefined && !files.has(inner)) return `"${printable(path)}" is a folder; remove each of its files`
  const standin = standinFolder + path
  if (handles.layout.requirements.has(Requirement.largefiles) && !files.has(standin) && (yield* edited.lineOf(standin)))
    return `"${printable(path)}" is a largefile; remove its standin`
  return pathFlaw(path)
})

/**
 * Gives each file that has no kind the one that it had, or that its source had, and refuses what could not be carried
 * out. `trees` are the changeset that was edited, and then the parents.
 */
export const completeEdits = Effect.fnUntraced(function* (
  pending: PendingHistory,
  files: CommitRequest["files"],
  trees: ReadonlyArray<Tree>
): Effect.fn.Return<FileEdits, ReadRepositoryError | InvalidChange> {
  const refuse = (detail: string) =>
    new InvalidChange({ repository: pending.handles.layout.repository, field: "files", detail })
  const edits = new Map<ByteString, FileEdit | undefined>()
  for (const [path, edit] of files) {
    const old = edit?.kind ? undefined : yield* firstLineOf(trees, path)
    const flaw = edit || old ? undefined : yield* removalFlaw(pending, files, trees[0]!, path)
    if (flaw !== undefined) return yield* refuse(flaw)
    const copiedFrom = edit?.copiedFrom
    const source = copiedFrom === undefined ? undefined : yield* firstLineOf(trees, copiedFrom)
    if (copiedFrom !== undefined && !source)
      return yield* refuse(`"${printable(path)}" is copied from "${printable(copiedFrom)}", which no parent has`)
    edits.set(path, edit && { ...edit, kind: edit.kind ?? ((old ?? source)?.kind as FileKind | undefined) ?? "file" })
  }
  return edits
})
