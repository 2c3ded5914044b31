/** Makes edits that were made to one changeset fit another, as a merge of the two would. */
import { giveWay } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { mergeLines } from "../lines/mergeLines.js"
import { EditConflict, type ReadRepositoryError } from "../RepositoryError.js"
import { areSame, type Binary, printable, toBytes } from "../texts/binary.js"
import type { ManifestLine } from "../texts/Manifest.js"
import type { Draft, Tree } from "./Draft.js"
import { contentOf } from "./fileRevisions.js"
import type { FileEdit, FileEdits } from "./Proposal.js"

type Conflicting = EditConflict["files"][number]

interface Version {
  readonly content: Uint8Array
  readonly kind: ManifestLine["kind"]
}

/** The edit to make of `theirs`, or why there is none. */
function* mergeFile(
  ours: FileEdit | undefined,
  base: Version | undefined,
  theirs: Version | undefined
): Generator<void, FileEdit | undefined | Conflicting["reason"]> {
  const isUntouched = (side: Version | undefined): boolean =>
    side?.kind === base?.kind && areSame(side?.content, base?.content)
  if (isUntouched(theirs)) return ours
  if (!theirs) return !ours || isUntouched(ours) ? undefined : "Removed"
  if (!ours) return base ? "Removed" : { ...(theirs as FileEdit), copiedFrom: undefined }

  const kind = ours.kind === base?.kind ? (theirs.kind as FileEdit["kind"]) : ours.kind
  if (isUntouched(ours)) return { ...ours, content: theirs.content, kind }
  // A link's target is no text, and a text no target.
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
    yield* giveWay
    const step = work.next()
    if (step.done) return step.value
  }
})

export const rebase: (
  draft: Draft,
  edits: FileEdits,
  from: Tree,
  onto: Tree
) => Effect.Effect<FileEdits, ReadRepositoryError | EditConflict> = Effect.fnUntraced(function* (
  draft: Draft,
  edits: FileEdits,
  from: Tree,
  onto: Tree
) {
  const rebased = new Map<Binary, FileEdit | undefined>()
  const conflicts = new Map<string, Conflicting>()
  const read = (line: ManifestLine | undefined) =>
    line
      ? Effect.map(contentOf(draft, line.path, line.node), (content): Version => ({ content, kind: line.kind }))
      : Effect.succeed(undefined)

  for (const [path, ours] of edits) {
    const [before, now] = [yield* from.lineOf(path), yield* onto.lineOf(path)]
    if (before?.node === now?.node && before?.kind === now?.kind) {
      rebased.set(path, ours)
      continue
    }
    const [base, theirs] = [yield* read(before), yield* read(now)]
    const merged = yield* runPausing(mergeFile(ours, base, theirs))
    if (typeof merged !== "string") rebased.set(path, merged)
    else {
      const contents = { base: base?.content.slice(), ours: ours?.content, theirs: theirs?.content.slice() }
      conflicts.set(path, { path: toBytes(path), reason: merged, ...contents })
    }
  }
  if (conflicts.size === 0) return rebased
  const [paths, files] = [[...conflicts.keys()].map(printable), [...conflicts.values()]]
  return yield* new EditConflict({ repository: draft.desk.store.repository, paths, files, head: onto.node })
})
