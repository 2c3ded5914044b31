/** Works out the changeset that Mercurial would make of a proposal. */
import * as Result from "#effect/Result"
import { type Node, nodeOf, nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { LoggedChangeset } from "../api.js"
import { defaultBranch } from "../history/branches.js"
import { readChangeset } from "../history/changesets.js"
import { tipOf } from "../history/Outlook.js"
import { sound } from "../history/Reader.js"
import {
  type EditConflict,
  type IncompatibleWrite,
  InvalidChange,
  type ReadRepositoryError
} from "../RepositoryError.js"
import { standinFolder } from "../store/blobs.js"
import { changelogName, filelogName, manifestName, type RevlogName } from "../store/names.js"
import { Requirement } from "../store/requirements.js"
import { type Binary, printable, toBytes } from "../texts/binary.js"
import { formatChangeset, parseChangeset } from "../texts/Changeset.js"
import { findLine, type ManifestLine } from "../texts/Manifest.js"
import type { Draft, NewRevision, Tree } from "./Draft.js"
import { clashOf, editManifest } from "./editManifest.js"
import { reviseFile } from "./fileRevisions.js"
import { nameFlaw } from "./paths.js"
import type { Proposal } from "./Proposal.js"
import { rebase } from "./rebase.js"

export type DraftError = ReadRepositoryError | IncompatibleWrite | InvalidChange | EditConflict

const refuse = ({ desk }: Draft, field: InvalidChange["field"], detail: string): InvalidChange =>
  new InvalidChange({ repository: desk.store.repository, field, detail })

const parentsOf = Effect.fnUntraced(function* (draft: Draft, { parents, branch, basedOn }: Proposal) {
  const flaw = nameFlaw(branch)
  const head = parents && flaw === undefined ? undefined : yield* draft.headOf(branch)
  // Old histories have such branches, and they can be carried on.
  if (flaw !== undefined && !head) return yield* refuse(draft, "branch", flaw)
  if (parents) return parents
  const start = head ?? basedOn ?? (yield* draft.headOf(defaultBranch)) ?? [...draft.changesets.keys()].at(-1)
  if (start) return [start]
  const tip = yield* tipOf(draft.outlook)
  return tip < 0 ? [] : [(yield* draft.desk.changelog.log.entry(tip)).node]
})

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

const checkNewPaths = Effect.fnUntraced(function* (draft: Draft, paths: Array<Binary>, manifest: Uint8Array) {
  const hasLargefiles = draft.desk.store.requirements.has(Requirement.largefiles)
  for (const path of paths) {
    const clash = clashOf(manifest, path)
    if (clash !== undefined) return yield* refuse(draft, "path", clash)
    if (hasLargefiles && Result.getOrUndefined(findLine(manifest, standinFolder + path)))
      return yield* refuse(draft, "path", `"${printable(path)}" is a largefile; remove its standin in the same commit`)
  }
})

/** Adds it to the draft, unless it is there already. If this fails, the draft is as it was. */
export const draftChangeset: (draft: Draft, proposal: Proposal) => Effect.Effect<LoggedChangeset, DraftError> =
  Effect.fnUntraced(function* (draft: Draft, proposal: Proposal) {
    const { store, changelog } = draft.desk
    const [first = nullNode, second = nullNode] = yield* parentsOf(draft, proposal)
    const parents = [yield* draft.tree(first), yield* draft.tree(second)] as const
    const [p1, p2] = parents
    const { basedOn = first, user, description, time, offset, extras } = proposal
    const edits =
      basedOn === first ? proposal.files : yield* rebase(draft, proposal.files, yield* draft.tree(basedOn), p1)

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
      if (revision) revisions.set(filelogName(path, store.encoding), revision)
      if (revision || (old && old.kind !== edit.kind)) listed.push(path)
      if (!old) added.push(path)
    }
    const files = [...listed, ...(yield* ownRemovals(draft, parents, removed))].map(toBytes)

    const { text: manifestText, delta } = yield* sound(store, manifestName, p1.manifest, editManifest(p1.text, lines))
    yield* checkNewPaths(draft, added, manifestText)
    let manifest: Node = p1.manifest
    if (files.length > 0 || delta.length > 0) {
      manifest = nodeOf(manifestText, p1.manifest, p2.manifest)
      revisions.set(manifestName, { node: manifest, p1: p1.manifest, p2: p2.manifest, text: delta })
    }

    const text = Result.getOrThrow(formatChangeset({ manifest, user, time, offset, extras, files, description }))
    const node = nodeOf(text, first, second)
    if (draft.changesets.has(node)) return draft.changesets.get(node)!
    if (yield* Effect.isSuccess(changelog.log.entry(node))) return yield* readChangeset(draft.reader, node)
    revisions.set(changelogName, { node, p1: first, p2: second, text })
    const changeset = { rev: draft.nextRev, node, p1: p1.rev, p2: p2.rev, ...Result.getOrThrow(parseChangeset(text)) }
    yield* draft.add({ changeset, revisions, manifestText })
    return changeset
  })
