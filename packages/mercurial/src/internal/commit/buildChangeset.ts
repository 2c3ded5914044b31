/** Works out the changeset that Mercurial would make of a proposal. */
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
import { type Binary, printable, toBytes } from "../format/ByteString.js"
import { formatChangeset, parseChangeset } from "../format/changeset.js"
import { clashingPath, describeClash, editManifest } from "../format/editManifest.js"
import { findLine, type ManifestLine } from "../format/manifest.js"
import { changelogName, filelogName, manifestName, type RevlogName } from "../format/names.js"
import { Requirement } from "../format/requirements.js"
import { defaultBranch } from "../history/branches.js"
import { readChangeset } from "../history/changesets.js"
import { sound } from "../history/Reader.js"
import { standinFolder } from "../layout/blobs.js"
import type { Proposal } from "./CommitRequest.js"
import { completeEdits } from "./completeEdits.js"
import { isStored, reviseFile } from "./fileRevisions.js"
import { positionOf } from "./parents.js"
import type { Draft, NewRevision, Tree } from "./PendingHistory.js"
import { editConflict, rebase, withLaterChanges } from "./rebase.js"

export type DraftError = ReadRepositoryError | NodeCollision | IncompatibleWrite | InvalidChange | EditConflict

const refuse = ({ desk }: Draft, field: InvalidChange["field"], detail: string): InvalidChange =>
  new InvalidChange({ repository: desk.store.repository, field, detail })

/** The removals that are a merge's own: not those that it only takes over from a parent. */
const ownRemovals = Effect.fnUntraced(function* (draft: Draft, [p1, p2]: readonly [Tree, Tree], paths: Array<Binary>) {
  const { log } = draft.desk.changelog
  const bases: Array<Tree> = []
  for (const rev of p2.rev < 0 || paths.length === 0 ? [] : yield* log.commonAncestors(p1.rev, p2.rev))
    bases.push(yield* draft.tree((yield* log.entry(rev)).node))
  const own: Array<Binary> = []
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
  draft: Draft,
  paths: Array<Binary>,
  manifest: Uint8Array,
  edited: Tree,
  { files }: Proposal
) {
  const hasLargefiles = draft.desk.store.requirements.has(Requirement.largefiles)
  const conflicts = new Map<Binary, "Folder">()
  for (const path of paths) {
    const other = clashingPath(manifest, path)
    if (other !== undefined && files.has(path) && (files.has(other) || (yield* edited.lineOf(other))))
      return yield* refuse(draft, "path", describeClash(path, other))
    if (other !== undefined) conflicts.set(path, "Folder")
    if (hasLargefiles && Result.getOrUndefined(findLine(manifest, standinFolder + path)))
      return yield* refuse(draft, "path", `"${printable(path)}" is a largefile; remove its standin in the same commit`)
  }
  return conflicts
})

/** Adds it to the draft, unless it is there already. If this fails, the draft is as it was. */
export const draftChangeset = Effect.fnUntraced(function* (
  draft: Draft,
  proposal: Proposal,
  requireAppendable: (filelog: RevlogName) => Effect.Effect<void, DraftError>
): Effect.fn.Return<LoggedChangeset, DraftError> {
  const { store, changelog } = draft.desk
  const { branch, first, second, basedOn, merged } = yield* positionOf(draft, proposal)
  const parents = [yield* draft.tree(first), yield* draft.tree(second)] as const
  const [p1, p2] = parents
  const edited = basedOn === first ? p1 : yield* draft.tree(basedOn)
  const seen = merged === second ? p2 : yield* draft.tree(merged)
  let edits = yield* completeEdits(
    draft,
    proposal.files,
    [...new Set([edited, p1, seen, p2])].filter((it) => it === edited || it.rev >= 0)
  )
  if (edited !== p1) edits = yield* rebase(draft, edits, edited, p1, parents)
  if (seen !== p2) edits = yield* withLaterChanges(draft, edits, seen, parents)

  const revisions = new Map<RevlogName, NewRevision>()
  const lines = new Map<Binary, ManifestLine | undefined>()
  const [listed, removed, added]: [Array<Binary>, Array<Binary>, Array<Binary>] = [[], [], []]
  for (const [path, edit] of edits) {
    if (!edit) {
      lines.set(path, undefined)
      removed.push(path)
      continue
    }
    const [old, { node, revision }] = [yield* p1.lineOf(path), yield* reviseFile(draft, parents, path, edit)]
    lines.set(path, { path, node, kind: edit.kind })
    if (revision?.text) yield* requireAppendable(filelogName(path, store.encoding))
    if (revision) revisions.set(filelogName(path, store.encoding), revision)
    if (revision || (old && old.kind !== edit.kind)) listed.push(path)
    if (!old) added.push(path)
  }
  const files = [...listed, ...(yield* ownRemovals(draft, parents, removed))].map(toBytes)

  const { text: manifestText, delta } = yield* sound(store, manifestName, p1.manifest, editManifest(p1.text, lines))
  const clashes = yield* checkNewPaths(draft, added, manifestText, edited, proposal)
  if (clashes.size > 0) return yield* editConflict(draft, clashes, edits, [edited, p1])
  let manifest: Node = p1.manifest
  if (files.length > 0 || delta.length > 0) {
    manifest = nodeOf(manifestText, p1.manifest, p2.manifest)
    revisions.set(manifestName, { node: manifest, p1: p1.manifest, p2: p2.manifest, text: delta })
  }

  const { user, description, time, offset } = proposal
  const extras = branch === defaultBranch ? proposal.extras : new Map(proposal.extras).set("branch", toBytes(branch))
  const text = Result.getOrThrow(formatChangeset({ manifest, user, time, offset, extras, files, description }))
  const node = nodeOf(text, first, second)
  if (draft.changesets.has(node)) return draft.changesets.get(node)!
  if (yield* isStored(changelog.log, node, text)) return yield* readChangeset(draft.reader, node)
  revisions.set(changelogName, { node, p1: first, p2: second, text })
  const changeset = { rev: draft.nextRev, node, p1: p1.rev, p2: p2.rev, ...Result.getOrThrow(parseChangeset(text)) }
  yield* draft.add({ changeset, revisions, manifestText })
  return changeset
})
