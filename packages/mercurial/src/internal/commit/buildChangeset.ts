/** Works out the changeset that Mercurial would make of a request. */
import * as Result from "#effect/Result"
import { type Node, type NodeCollision, nodeOf } from "@revlog/core"
import * as Effect from "effect/Effect"
import {
  type EditConflict,
  type IncompatibleWrite,
  InvalidChange,
  type ReadRepositoryError
} from "../../RepositoryError.js"
import type { LoggedChangeset } from "../api.js"
import { type ByteString, printable, toBytes } from "../format/ByteString.js"
import { formatChangeset, parseChangeset } from "../format/changeset.js"
import { clashingPath, describeClash, editManifest } from "../format/editManifest.js"
import { findLine, type ManifestLine } from "../format/manifest.js"
import { changelogName, filelogName, manifestName, type RevlogName } from "../format/names.js"
import { Requirement } from "../format/requirements.js"
import { defaultBranch } from "../history/branches.js"
import { readChangeset } from "../history/changesets.js"
import { parseOrCorrupt } from "../history/Reader.js"
import { standinFolder } from "../layout/blobs.js"
import type { CommitRequest } from "./CommitRequest.js"
import { completeEdits } from "./completeEdits.js"
import { isStored, reviseFile } from "./fileRevisions.js"
import { positionOf } from "./parents.js"
import type { NewRevision, PendingHistory, Tree } from "./PendingHistory.js"
import { editConflict, rebase, withLaterChanges } from "./rebase.js"

export type BuildError = ReadRepositoryError | NodeCollision | IncompatibleWrite | InvalidChange | EditConflict

const refuse = ({ handles }: PendingHistory, field: InvalidChange["field"], detail: string): InvalidChange =>
  new InvalidChange({ repository: handles.layout.repository, field, detail })

/** The removals that are a merge's own: not those that it only takes over from a parent. */
const ownRemovals = Effect.fnUntraced(function* (
  pending: PendingHistory,
  [p1, p2]: readonly [Tree, Tree],
  paths: Array<ByteString>
) {
  const { log } = pending.handles.changelog
  const bases: Array<Tree> = []
  for (const rev of p2.rev < 0 || paths.length === 0 ? [] : yield* log.commonAncestors(p1.rev, p2.rev))
    bases.push(yield* pending.tree((yield* log.entry(rev)).node))
  const own: Array<ByteString> = []
  for (const path of paths) {
    const [line, other] = [yield* p1.lineOf(path), yield* p2.lineOf(path)].filter((it) => it !== undefined)
    const before = yield* Effect.forEach(bases, (base) => base.lineOf(path))
    const isTakenOver = before.length > 0 && before.every((it) => it?.node === line?.node && it?.kind === line?.kind)
    if (line && (other || !isTakenOver)) own.push(path)
  }
  return own
})

/** Gives the new paths that clash with what others have added since `edited`, and refuses those that clash with the rest. */
const checkNewPaths = Effect.fnUntraced(function* (
  pending: PendingHistory,
  paths: Array<ByteString>,
  manifest: Uint8Array,
  edited: Tree,
  { files }: CommitRequest
) {
  const hasLargefiles = pending.handles.layout.requirements.has(Requirement.largefiles)
  const conflicts = new Map<ByteString, "Folder">()
  for (const path of paths) {
    const other = clashingPath(manifest, path)
    if (other !== undefined && files.has(path) && (files.has(other) || (yield* edited.lineOf(other))))
      return yield* refuse(pending, "path", describeClash(path, other))
    if (other !== undefined) conflicts.set(path, "Folder")
    if (hasLargefiles && Result.getOrUndefined(findLine(manifest, standinFolder + path)))
      return yield* refuse(
        pending,
        "path",
        `"${printable(path)}" is a largefile; remove its standin in the same commit`
      )
  }
  return conflicts
})

/** Adds it to the pending history, unless it is there already. If this fails, that is as it was. */
export const buildChangeset = Effect.fnUntraced(function* (
  pending: PendingHistory,
  request: CommitRequest,
  requireAppendable: (filelog: RevlogName) => Effect.Effect<void, BuildError>
): Effect.fn.Return<LoggedChangeset, BuildError> {
  const { layout, changelog } = pending.handles
  const { branch, first, second, basedOn, merged } = yield* positionOf(pending, request)
  const parents = [yield* pending.tree(first), yield* pending.tree(second)] as const
  const [p1, p2] = parents
  const edited = basedOn === first ? p1 : yield* pending.tree(basedOn)
  const seen = merged === second ? p2 : yield* pending.tree(merged)
  let edits = yield* completeEdits(
    pending,
    request.files,
    [...new Set([edited, p1, seen, p2])].filter((it) => it === edited || it.rev >= 0)
  )
  if (edited !== p1) edits = yield* rebase(pending, edits, edited, p1, parents)
  if (seen !== p2) edits = yield* withLaterChanges(pending, edits, seen, parents)

  const revisions = new Map<RevlogName, NewRevision>()
  const lines = new Map<ByteString, ManifestLine | undefined>()
  const [listed, removed, added]: [Array<ByteString>, Array<ByteString>, Array<ByteString>] = [[], [], []]
  for (const [path, edit] of edits) {
    if (!edit) {
      lines.set(path, undefined)
      removed.push(path)
      continue
    }
    const [old, { node, revision }] = [yield* p1.lineOf(path), yield* reviseFile(pending, parents, path, edit)]
    lines.set(path, { path, node, kind: edit.kind })
    if (revision?.text) yield* requireAppendable(filelogName(path, layout.encoding))
    if (revision) revisions.set(filelogName(path, layout.encoding), revision)
    if (revision || (old && old.kind !== edit.kind)) listed.push(path)
    if (!old) added.push(path)
  }
  const files = [...listed, ...(yield* ownRemovals(pending, parents, removed))].map(toBytes)

  const { text: manifestText, delta } = yield* parseOrCorrupt(
    layout,
    manifestName,
    p1.manifest,
    editManifest(p1.text, lines)
  )
  const clashes = yield* checkNewPaths(pending, added, manifestText, edited, request)
  if (clashes.size > 0) return yield* editConflict(pending, clashes, edits, [edited, p1])
  let manifest: Node = p1.manifest
  if (files.length > 0 || delta.length > 0) {
    manifest = nodeOf(manifestText, p1.manifest, p2.manifest)
    revisions.set(manifestName, { node: manifest, p1: p1.manifest, p2: p2.manifest, text: delta })
  }

  const { user, description, time, offset } = request
  const extras = branch === defaultBranch ? request.extras : new Map(request.extras).set("branch", toBytes(branch))
  const text = Result.getOrThrow(formatChangeset({ manifest, user, time, offset, extras, files, description }))
  const node = nodeOf(text, first, second)
  if (pending.changesets.has(node)) return pending.changesets.get(node)!
  if (yield* isStored(changelog.log, node, text)) return yield* readChangeset(pending.reader, node)
  revisions.set(changelogName, { node, p1: first, p2: second, text })
  const changeset = { rev: pending.nextRev, node, p1: p1.rev, p2: p2.rev, ...Result.getOrThrow(parseChangeset(text)) }
  yield* pending.add({ changeset, revisions, manifestText })
  return changeset
})
