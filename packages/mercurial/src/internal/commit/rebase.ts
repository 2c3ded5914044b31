/** Rebases edits from one changeset onto another, by a three-way merge. */
import { yieldToEventLoop } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { EditConflict } from "../../RepositoryError.js"
import { areSame, type ByteString, printable, toBytes } from "../format/ByteString.js"
import { isSameLine, type ManifestLine, parseLines } from "../format/manifest.js"
import { manifestName } from "../format/names.js"
import { parseOrCorrupt } from "../history/Reader.js"
import { mergeLines } from "../merge/mergeLines.js"
import { forEachPlain, type PlainError } from "../write/plainWork.js"
import { bytesIn, type FileEdit, type FileEdits, type FileKind } from "./CommitRequest.js"
import { readContents } from "./fileRevisions.js"
import type { PendingHistory, Tree } from "./PendingHistory.js"

type Conflicting = EditConflict["files"][number]

type LoadedEdit = FileEdit<FileKind, Uint8Array>

const loaded = (edit: FileEdit | undefined): Effect.Effect<LoadedEdit | undefined, PlainError> =>
  edit ? Effect.map(bytesIn(edit), (content) => ({ ...edit, content })) : Effect.succeed(undefined)

interface Version {
  readonly content: Uint8Array
  readonly kind: ManifestLine["kind"]
}

/** Merges one file. Gives the edit to apply to `theirs`, or the reason for the conflict. */
function* mergeFile(
  ours: LoadedEdit | undefined,
  base: Version | undefined,
  theirs: Version | undefined
): Generator<void, FileEdit | undefined | Conflicting["reason"]> {
  const isUntouched = (side: Version | undefined): boolean =>
    side?.kind === base?.kind && areSame(side?.content, base?.content)
  if (isUntouched(theirs)) return ours
  if (!theirs) return !ours || (isUntouched(ours) && ours.copiedFrom === undefined) ? undefined : "Removed"
  if (!ours) return base ? "Removed" : { ...(theirs as FileEdit), copiedFrom: undefined }

  const kind = ours.kind === base?.kind ? (theirs.kind as FileEdit["kind"]) : ours.kind
  if (isUntouched(ours)) return { ...ours, content: theirs.content, kind }
  // A symbolic link's target is never merged with a text.
  const [hasLink, areAlike] = [[ours, base, theirs].some((it) => it?.kind === "symlink"), ours.kind === theirs.kind]
  if (areSame(ours.content, theirs.content) && (areAlike || !hasLink)) return { ...ours, kind }
  if (hasLink) return "Binary"
  if (areSame(base?.content, theirs.content)) return { ...ours, kind }
  if (areSame(base?.content, ours.content)) return { ...ours, content: theirs.content, kind }
  const content = yield* mergeLines(ours.content, base?.content ?? new Uint8Array(), theirs.content)
  return typeof content === "string" ? content : { ...ours, content, kind }
}

/** Lets the event loop run at the pauses of `work`. */
const runPausing = Effect.fnUntraced(function* <A>(work: Generator<void, A>) {
  for (;;) {
    yield* yieldToEventLoop
    const step = work.next()
    if (step.done) return step.value
  }
})

type Rebasing<A> = Effect.fn.Return<A, PlainError | EditConflict>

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
    (line): Version | undefined => line && { content: contents[nodes.indexOf(line.node)]!, kind: line.kind }
  )
})

/** Builds the `EditConflict`. `onto` has the others' changes since `from`, and `head` is the first parent. */
export const editConflict = Effect.fnUntraced(function* (
  pending: PendingHistory,
  reasons: ReadonlyMap<ByteString, Conflicting["reason"]>,
  edits: FileEdits,
  [from, onto, head = onto]: readonly [Tree, Tree, Tree?]
): Rebasing<never> {
  const files: Array<Conflicting> = []
  for (const [path, reason] of reasons) {
    const [base, theirs] = yield* versionsOf(pending, path, from, onto)
    files.push({
      path: toBytes(path),
      reason,
      base: base?.content.slice(),
      ours: (yield* loaded(edits.get(path)))?.content,
      theirs: theirs?.content.slice()
    })
  }
  const paths = [...reasons.keys()].map(printable)
  return yield* new EditConflict({ repository: pending.layout.repository, paths, files, head: head.node })
})

/** Merges what has changed between `from` and `onto` into edits. `parents` are those of the new changeset. */
export const rebase = Effect.fnUntraced(function* (
  pending: PendingHistory,
  edits: FileEdits,
  from: Tree,
  onto: Tree,
  [p1, p2]: readonly [Tree, Tree]
): Rebasing<FileEdits> {
  const [rebased, conflicts] = [new Map(edits), new Map<ByteString, Conflicting["reason"]>()]
  const hasChanged = (path: ByteString): boolean => !isSameLine(from.lineOf(path), onto.lineOf(path))
  const lacksSource = (path: ByteString): boolean => {
    const source = edits.get(path)?.copiedFrom
    return source !== undefined && !p1.lineOf(source) && !p2.lineOf(source)
  }
  const [changed, orphans] = yield* forEachPlain([hasChanged, lacksSource], (holds) => [...edits.keys()].filter(holds))
  for (const path of orphans!) conflicts.set(path, "Removed")
  for (const path of changed!) {
    const [base, theirs] = yield* versionsOf(pending, path, from, onto)
    const merged = yield* runPausing(mergeFile(yield* loaded(edits.get(path)), base, theirs))
    if (typeof merged === "string") conflicts.set(path, merged)
    else rebased.set(path, merged)
  }
  return conflicts.size === 0 ? rebased : yield* editConflict(pending, conflicts, edits, [from, onto, p1])
})

/**
 * Adds to a merge's edits what its second parent has gained since `seen`. Otherwise those changes would count as
 * merged, and be missing.
 */
export const withLaterChanges = Effect.fnUntraced(function* (
  pending: PendingHistory,
  edits: FileEdits,
  seen: Tree,
  parents: readonly [Tree, Tree]
): Rebasing<FileEdits> {
  const [p1, p2] = parents
  const linesOf = ({ manifest, text }: Tree) =>
    Effect.map(
      parseOrCorrupt(pending.layout, manifestName, manifest, parseLines(text)),
      (lines) => new Map(lines.map((it) => [it.path, it]))
    )
  const [before, now] = [yield* linesOf(seen), yield* linesOf(p2)]
  const ours = new Map(edits)
  for (const path of new Set([...before.keys(), ...now.keys()])) {
    if (ours.has(path) || isSameLine(before.get(path), now.get(path))) continue
    const [kept] = yield* versionsOf(pending, path, p1)
    ours.set(path, kept && { ...(kept as FileEdit), copiedFrom: undefined })
  }
  return yield* rebase(pending, ours, seen, p2, parents)
})
