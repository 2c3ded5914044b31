/** Works out the changeset that Mercurial would make of a request. */
import * as Result from "#effect/Result"
import { type Node, NodeCollision, nodeOf } from "@revlog/core"
import * as Effect from "effect/Effect"
import { type EditConflict, IncompatibleWrite, InvalidChange, type PreconditionFailed } from "../../RepositoryError.js"
import type { Committed } from "../api.js"
import { areSame, type ByteString, printable, toBytes, toText } from "../format/ByteString.js"
import { formatChangeset, parseChangeset } from "../format/changeset.js"
import { clashingPath, describeClash, editManifest } from "../format/editManifest.js"
import { findLine, isSameLine, type ManifestLine } from "../format/manifest.js"
import { changelogName, filelogName, manifestName, type RevlogName } from "../format/names.js"
import { Requirement } from "../format/requirements.js"
import { defaultBranch } from "../history/branches.js"
import { readChangeset } from "../history/changesets.js"
import { parseOrThrow } from "../history/Reader.js"
import { standinFolder } from "../layout/blobs.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import { forEachPlain, type PlainError, runPlain } from "../write/plainWork.js"
import { endOf, errorAtEnd } from "../write/writable.js"
import { bytesIn, type CommitRequest, type FileEdit, type FileEdits } from "./CommitRequest.js"
import { completeEdits } from "./completeEdits.js"
import { basisOf, loadFilelogs, type Revised, reviseFile } from "./fileRevisions.js"
import { positionOf } from "./parents.js"
import type { NewRevision, PendingHistory, Tree } from "./PendingHistory.js"
import { checkPreconditions } from "./preconditions.js"
import { rebase, sidesOf, withLaterChanges } from "./rebase.js"
import { editConflict, type Unresolved } from "./resolving.js"

export type BuildError = PlainError | IncompatibleWrite | InvalidChange | EditConflict | PreconditionFailed | Unresolved

type Parents = readonly [Tree, Tree]

/** The trees of a merge's greatest common ancestors. */
const mergeBases = Effect.fnUntraced(function* (pending: PendingHistory, [p1, p2]: Parents) {
  const revs = yield* (yield* pending.reader.changelog).commonAncestors(p1.rev, p2.rev)
  return yield* Effect.forEach(revs, (rev) => pending.tree(pending.visibility.graph.node(rev)))
})

/** Whether a removal is a changeset's own, and not one that a merge only takes over from a parent. */
const isOwnRemoval = (parents: Parents, bases: ReadonlyArray<Tree>, path: ByteString): boolean => {
  const [line, other] = parents.flatMap((tree) => tree.lineOf(path) ?? [])
  const isTakenOver = bases.length > 0 && bases.every((base) => isSameLine(base.lineOf(path), line))
  return line !== undefined && (other !== undefined || !isTakenOver)
}

/**
 * Checks new paths for clashes between a file and a folder. Returns those that clash with what others have added since
 * `edited`, and throws for any other clash.
 */
const checkNewPaths = (
  layout: RepositoryLayout,
  paths: Array<ByteString>,
  manifest: Uint8Array,
  edited: Tree,
  { files }: CommitRequest
) => {
  const refuse = (detail: string) => new InvalidChange({ repository: layout.repository, field: "path", detail })
  const hasLargefiles = layout.requirements.has(Requirement.largefiles)
  const conflicts: Array<ByteString> = []
  for (const path of paths) {
    const other = clashingPath(manifest, path)
    if (other !== undefined && files.has(path) && (files.has(other) || edited.lineOf(other)))
      throw refuse(describeClash(path, other))
    if (other !== undefined) conflicts.push(path)
    if (hasLargefiles && Result.getOrUndefined(findLine(manifest, standinFolder + path)))
      throw refuse(`"${printable(path)}" is a largefile; remove its standin in the same commit`)
  }
  return conflicts
}

/**
 * Computes the revision of each written file. A spooled one is reused unless the parents' revisions of that file have
 * changed.
 */
const reviseFiles = Effect.fnUntraced(function* (
  pending: PendingHistory,
  parents: Parents,
  edits: FileEdits
): Effect.fn.Return<Map<ByteString, Revised>, BuildError> {
  const revised = new Map<ByteString, Revised>()
  const keepSpooled = ([path, edit]: readonly [ByteString, FileEdit | undefined]): void => {
    if (!edit || edit.content instanceof Uint8Array) return
    const { basis } = edit.content
    if (basisOf(parents, path, edit.copiedFrom).some((node, at) => node !== basis[at])) return
    const { node, parents: [p1, p2] = [] } = edit.content
    revised.set(path, p1 && p2 ? { node, revision: { node, p1, p2, text: undefined } } : { node })
  }
  yield* forEachPlain([...edits], keepSpooled)

  const paths = [...edits.keys()].filter((path) => edits.get(path) && !revised.has(path))
  const contents = yield* Effect.forEach(paths, (path) => bytesIn(edits.get(path)!))
  const filelogs = yield* loadFilelogs(pending, paths)
  const revise = (at: number): void => {
    const filelog = filelogs[at]!
    const result = reviseFile(filelog, parents, contents[at]!, edits.get(filelog.path)!.copiedFrom)
    const error = result.revision && errorAtEnd(pending.layout, endOf(filelog.revlog), pending.visibility.graph.length)
    if (error) throw error
    revised.set(filelog.path, result)
  }
  yield* forEachPlain([...paths.keys()], revise, InvalidChange, IncompatibleWrite)
  return revised
})

/** What edits make of the first parent's manifest, and which paths the changeset lists. */
const applyEdits = (
  layout: RepositoryLayout,
  parents: Parents,
  bases: ReadonlyArray<Tree>,
  edits: FileEdits,
  revised: ReadonlyMap<ByteString, Revised>
) => {
  const [p1] = parents
  const revisions = new Map<RevlogName, NewRevision>()
  const lines = new Map<ByteString, ManifestLine | undefined>()
  const [listed, added]: [Array<ByteString>, Array<ByteString>] = [[], []]
  for (const [path, edit] of edits) {
    const [old, { node, revision } = {}] = [p1.lineOf(path), revised.get(path)]
    lines.set(path, edit && { path, node: node!, kind: edit.kind })
    if (revision) revisions.set(filelogName(path, layout.encoding), revision)
    if (edit ? revision || (old && old.kind !== edit.kind) : isOwnRemoval(parents, bases, path)) listed.push(path)
    if (edit && !old) added.push(path)
  }
  return {
    revisions,
    files: listed.map(toBytes),
    added,
    ...parseOrThrow(layout, manifestName, p1.manifest, editManifest(p1.text, lines))
  }
}

/** Nothing is stored for a changeset that is there already, so its text must be the same. */
const findStored = Effect.fnUntraced(function* ({ reader, visibility }: PendingHistory, node: Node, text: Uint8Array) {
  const rev = visibility.graph.revOf(node)
  if (rev === undefined) return undefined
  const changelog = yield* reader.changelog
  if (!areSame(yield* changelog.read(rev), text)) return yield* new NodeCollision({ key: changelog.key, rev, node })
  return yield* readChangeset(reader, rev)
})

/**
 * Builds a changeset and adds it to the pending history, unless it is there already. If this throws, that history is
 * unchanged.
 */
export const buildChangeset = Effect.fnUntraced(function* (
  pending: PendingHistory,
  request: CommitRequest
): Effect.fn.Return<Committed, BuildError> {
  const { layout } = pending
  const position = yield* positionOf(pending, request)
  yield* checkPreconditions(pending, request, position)
  const { branch, first, second, basedOn, merged } = position
  const parents = [yield* pending.tree(first), yield* pending.tree(second)] as const
  const [p1, p2] = parents
  const edited = basedOn === first ? p1 : yield* pending.tree(basedOn)
  const seen = merged === second ? p2 : yield* pending.tree(merged)
  const trees = [...new Set([edited, p1, seen, p2])].filter((it) => it === edited || it.rev >= 0)

  let edits = yield* runPlain(() => completeEdits(layout, request.files, trees), InvalidChange)
  const context = { pending, parents, resolutions: request.resolutions, merged: new Set<ByteString>() }
  if (edited !== p1) edits = yield* rebase(context, edits, edited, p1)
  if (seen !== p2) edits = yield* withLaterChanges(context, edits, seen)
  const revised = yield* reviseFiles(pending, parents, edits)
  const bases = p2.rev >= 0 && revised.size < edits.size ? yield* mergeBases(pending, parents) : []
  const {
    revisions,
    files,
    added,
    text: manifestText,
    delta
  } = yield* runPlain(() => applyEdits(layout, parents, bases, edits, revised))
  const clashes = yield* runPlain(() => checkNewPaths(layout, added, manifestText, edited, request), InvalidChange)
  if (clashes.length > 0) {
    const files = yield* Effect.forEach(clashes, (path) => sidesOf(pending, edits, path, edited, p1))
    return yield* editConflict(
      layout,
      first,
      files.map((file) => ({ ...file, reason: "Folder" }))
    )
  }

  let manifest: Node = p1.manifest
  if (files.length > 0 || delta.length > 0) {
    manifest = nodeOf(manifestText, p1.manifest, p2.manifest)
    revisions.set(manifestName, { node: manifest, p1: p1.manifest, p2: p2.manifest, text: delta })
  }
  const { user, description, time, offset } = request
  const extras = branch === defaultBranch ? request.extras : new Map(request.extras).set("branch", toBytes(branch))
  const text = Result.getOrThrow(formatChangeset({ manifest, user, time, offset, extras, files, description }))
  const node = nodeOf(text, first, second)
  const known = pending.changesets.get(node) ?? (yield* findStored(pending, node, text))
  const mergedPaths = [...context.merged].sort().map(toText)
  if (known) return { ...known, merged: mergedPaths }
  revisions.set(changelogName, { node, p1: first, p2: second, text })
  const changeset = { rev: pending.nextRev, node, p1: p1.rev, p2: p2.rev, ...Result.getOrThrow(parseChangeset(text)) }
  yield* pending.add({ changeset, revisions, manifestText })
  return { ...changeset, merged: mergedPaths }
})
