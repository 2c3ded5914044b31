/** `repository.merge` and `repository.backOut`. */
import { type Node, nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import { PreconditionFailed } from "../../RepositoryError.js"
import type { BackOutOptions, ChangesetId, Committed, MergeOptions } from "../api.js"
import { type ByteString, byteStringOf, printable, toText } from "../format/ByteString.js"
import { branchOf, defaultBranch } from "../history/branches.js"
import { pinChangeset, readChangeset } from "../history/changesets.js"
import { copiesSince, renamesBack } from "../history/copies.js"
import { readContent } from "../history/files.js"
import { type FlatManifest, readTracked } from "../history/FlatManifest.js"
import { commonAncestors, headOf } from "../history/heads.js"
import type { Reader } from "../history/Reader.js"
import { runPlain } from "../write/plainWork.js"
import type { CommitFailure, Committer } from "./commit.js"
import type { FileEdit, FileKind } from "./CommitRequest.js"
import { basisOf } from "./fileRevisions.js"
import { type MergedTree, mergeTrees } from "./mergeTrees.js"
import { untilUnchanged } from "./untilUnchanged.js"

/** The files that a merge changes must be as it saw them. Others may change, so a busy branch cannot starve it. */
const asSeen = (ours: FlatManifest, { files }: MergedTree) =>
  runPlain(() => new Map(Array.from(files.keys(), (path) => [path, ours.lineOf(path)?.node ?? null])))

const unchanged = (reader: Reader, head: Node) =>
  Effect.map(readChangeset(reader, head), (it): Committed => ({ ...it, merged: [] }))

export const merge = <E, R>(
  committer: Committer,
  { from, into = defaultBranch, resolve, description, ...options }: MergeOptions<E, R>
): Effect.Effect<Committed, CommitFailure | E, R> => {
  const { reader } = committer
  const attempt = Effect.gen(function* () {
    const checked = yield* committer.check({
      ...options,
      description: description ?? `Merge ${from}`,
      branch: into,
      files: []
    })
    const [head, other] = [yield* headOf(reader, checked.branch!), yield* pinChangeset(reader, from)]
    if (options.ifHead !== undefined && options.ifHead !== (head ?? null))
      return yield* new PreconditionFailed({ repository: reader.layout.repository, head, paths: [] })
    const second = { node: other, branch: undefined }
    if (!head)
      return yield* committer.store({
        ...checked,
        files: new Map(),
        ifHead: null,
        parents: [second],
        basedOn: undefined
      })
    const mergeBases = yield* commonAncestors(reader, head, other)
    if (mergeBases.includes(other)) return yield* unchanged(reader, head)

    const [ours, theirs] = [yield* readTracked(reader, head), yield* readTracked(reader, other)]
    // In the order in which Mercurial asks them.
    const bases = yield* Effect.forEach(mergeBases.length > 0 ? mergeBases.toSorted() : [nullNode], (node) =>
      readTracked(reader, node)
    )
    const tree = yield* committer.refusing(mergeTrees(reader, { head, ours, theirs, bases }, resolve))
    const editOf = (path: ByteString): FileEdit | undefined => {
      const file = tree.files.get(path)
      if (!file || !("node" in file)) return file && { ...file, copiedFrom: file.copiedFrom }
      // A revision that one side has is taken as it is, so it need not be read.
      const [{ node, kind }, basis] = [file, basisOf([ours, theirs], path, undefined)]
      const content = { node, basis, parents: undefined, read: Effect.suspend(() => readContent(reader, path, node)) }
      return { content, kind: kind as FileKind, copiedFrom: undefined }
    }
    const files = yield* runPlain(() => new Map(Array.from(tree.files.keys(), (path) => [path, editOf(path)])))
    const parents = [{ node: head, branch: checked.branch }, second]
    const made = yield* committer.store({
      ...checked,
      files,
      ifFiles: yield* asSeen(ours, tree),
      mergeBases,
      parents,
      basedOn: head
    })
    return { ...made, merged: tree.merged.map(toText) }
  })
  return untilUnchanged(
    reader,
    attempt,
    ({ head }) => options.ifHead !== undefined && options.ifHead !== (head ?? null)
  )
}

/** A changeset's own branch, or `default` once that has been closed. */
const branchToFix = Effect.fnUntraced(function* (reader: Reader, own: ByteString) {
  const head = yield* headOf(reader, own)
  return head && !(yield* readChangeset(reader, head)).extras.has("close") ? own : defaultBranch
})

export const backOut = <E, R>(
  committer: Committer,
  id: ChangesetId,
  { resolve, description, ...options }: BackOutOptions<E, R>
): Effect.Effect<Committed, CommitFailure | E, R> => {
  const { reader } = committer
  const attempt = Effect.fnUntraced(function* (node: Node) {
    const undone = yield* readChangeset(reader, node)
    const branch =
      options.branch === undefined ? yield* branchToFix(reader, branchOf(undone)) : byteStringOf(options.branch)
    const checked = yield* committer.check({
      ...options,
      description: description ?? `Backed out changeset ${node.slice(0, 12)}`,
      files: []
    })
    const head = yield* headOf(reader, branch)
    if (!head || !(yield* commonAncestors(reader, head, node)).includes(node))
      return yield* committer.refuse(
        "branch",
        `the branch "${printable(branch)}" does not have changeset ${node.slice(0, 12)}`
      )

    const [ours, theirs, base] = yield* Effect.forEach([head, undone.p1, node], (id) => readTracked(reader, id))
    const tree = yield* committer.refusing(
      mergeTrees(reader, { head, ours: ours!, theirs: theirs!, bases: [base!] }, resolve)
    )
    if (tree.files.size === 0) return yield* unchanged(reader, head)
    const renamed = yield* renamesBack(yield* copiesSince(reader, theirs!, base!), base!)
    const editOf = (path: ByteString) => {
      const file = tree.files.get(path)
      if (!file) return undefined
      const source = ("node" in file ? undefined : file.copiedFrom) ?? renamed.get(path)
      const content = "node" in file ? readContent(reader, path, file.node) : file.content
      return {
        content,
        kind: file.kind as FileKind,
        copiedFrom: source !== undefined && ours!.lineOf(source) ? source : undefined
      }
    }
    const files = yield* runPlain(() => new Map(Array.from(tree.files.keys(), (path) => [path, editOf(path)])))
    const made = yield* committer.load({
      ...checked,
      branch,
      files,
      ifFiles: yield* asSeen(ours!, tree),
      parents: undefined,
      basedOn: head
    })
    return { ...made, merged: tree.merged.map(toText) }
  })
  // A name is resolved once, so that a retry undoes the same changeset.
  return reader.refresh.pipe(
    Effect.andThen(pinChangeset(reader, id)),
    Effect.flatMap((node) => untilUnchanged(reader, attempt(node)))
  )
}
