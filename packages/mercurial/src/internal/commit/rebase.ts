/** Rebases edits from one changeset onto another, by a three-way merge. */
import * as Effect from "effect/Effect"
import type { EditConflict } from "../../RepositoryError.js"
import { areSame, type ByteString } from "../format/ByteString.js"
import { isSameLine } from "../format/manifest.js"
import { diffManifests } from "../format/manifestQueries.js"
import { manifestName } from "../format/names.js"
import { parseOrCorrupt } from "../history/Reader.js"
import { mergeContested, mergeUncontested, type Version } from "../merge/mergeFile.js"
import { runPausing } from "../merge/runPausing.js"
import { forEachPlain, type PlainError } from "../write/plainWork.js"
import { bytesIn, type CommitRequest, type FileEdit, type FileEdits, type FileKind } from "./CommitRequest.js"
import { readContents } from "./fileRevisions.js"
import type { PendingHistory, Tree } from "./PendingHistory.js"
import { type Conflicting, type Contested, editConflict, resolutionKey, Unresolved } from "./resolving.js"

/** What the rebases of one changeset share. */
export interface Rebase {
  readonly pending: PendingHistory
  /** Those of the new changeset. */
  readonly parents: readonly [Tree, Tree]
  readonly resolutions: CommitRequest["resolutions"]
  /** Collects the paths whose edits were combined with another's. */
  readonly merged: Set<ByteString>
}

type Rebasing = Effect.fn.Return<FileEdits, PlainError | EditConflict | Unresolved>

const editOf = (version: Version): FileEdit | undefined => version && { ...version, copiedFrom: version.copiedFrom }

/** A file as each of some trees has it. */
const versionsOf = Effect.fnUntraced(function* (
  pending: PendingHistory,
  path: ByteString,
  ...trees: ReadonlyArray<Tree>
) {
  const lines = yield* forEachPlain(trees, (tree) => tree.lineOf(path))
  const nodes = lines.flatMap((line) => line?.node ?? [])
  const contents = yield* readContents(pending, path, nodes)
  return lines.map(
    (line): Version => line && { content: contents[nodes.indexOf(line.node)]!, kind: line.kind as FileKind }
  )
})

/** The three sides of an edit, where `onto` has the others' changes since `from`. */
export const sidesOf = Effect.fnUntraced(function* (
  pending: PendingHistory,
  edits: FileEdits,
  path: ByteString,
  from: Tree,
  onto: Tree
): Effect.fn.Return<Contested, PlainError> {
  const [edit, [base, theirs]] = [edits.get(path), yield* versionsOf(pending, path, from, onto)]
  return { path, base, ours: edit && { ...edit, content: yield* bytesIn(edit) }, theirs }
})

/** Merges what has changed between `from` and `onto` into edits. */
export const rebase = Effect.fnUntraced(function* (
  { pending, parents: [p1, p2], resolutions, merged }: Rebase,
  edits: FileEdits,
  from: Tree,
  onto: Tree
): Rebasing {
  const hasChanged = (path: ByteString): boolean => !isSameLine(from.lineOf(path), onto.lineOf(path))
  const lacksSource = (path: ByteString): boolean => {
    const source = edits.get(path)?.copiedFrom
    return source !== undefined && !p1.lineOf(source) && !p2.lineOf(source)
  }
  const [changed, orphans] = yield* forEachPlain(
    [hasChanged, lacksSource],
    (holds) => new Set([...edits.keys()].filter(holds))
  )

  const [rebased, conflicts, unresolved] = [new Map(edits), new Array<Conflicting>(), new Array<Contested>()]
  for (const path of new Set([...orphans!, ...changed!])) {
    const sides = yield* sidesOf(pending, edits, path, from, onto)
    const simple = orphans!.has(path) ? "Removed" : mergeUncontested(sides)
    const key = simple === "Contested" && resolutions ? resolutionKey(sides) : undefined
    if (key !== undefined && !resolutions!.has(key)) {
      unresolved.push(sides)
      continue
    }
    const result = simple === "Contested" ? yield* runPausing(mergeContested(sides, resolutions?.get(key!))) : simple
    if (typeof result === "string") {
      conflicts.push({ ...sides, reason: result })
      continue
    }
    rebased.set(path, editOf(result))
    if (simple === "Contested" || !areSame(result?.content, sides.ours?.content)) merged.add(path)
  }
  if (unresolved.length > 0) return yield* Effect.fail(new Unresolved(unresolved))
  return conflicts.length === 0 ? rebased : yield* editConflict(pending.layout, p1.node, conflicts)
})

/**
 * Adds to a merge's edits what its second parent has gained since `seen`. Otherwise those changes would count as
 * merged, and be missing.
 */
export const withLaterChanges = Effect.fnUntraced(function* (context: Rebase, edits: FileEdits, seen: Tree): Rebasing {
  const {
    pending,
    parents: [p1, p2]
  } = context
  const ours = new Map(edits)
  for (const { path } of yield* parseOrCorrupt(
    pending.layout,
    manifestName,
    p2.manifest,
    diffManifests(seen.text, p2.text)
  ))
    if (!ours.has(path)) ours.set(path, editOf((yield* versionsOf(pending, path, p1))[0]))
  return yield* rebase(context, ours, seen, p2)
})
