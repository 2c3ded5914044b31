/** Works out the files of a merge, outside any transaction. */
import { type Node, nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { EditConflict, ReadRepositoryError } from "../../RepositoryError.js"
import type { Resolve } from "../api.js"
import { areSame, type ByteString } from "../format/ByteString.js"
import { clashingPath, editManifest } from "../format/editManifest.js"
import { firstPathUnder, isSameLine, type ManifestLine } from "../format/manifest.js"
import { type Copies, copiesSince, renamesBack } from "../history/copies.js"
import { prefetchFiles, readContent, withFileRevision } from "../history/files.js"
import type { FlatManifest } from "../history/FlatManifest.js"
import type { Reader, Reading } from "../history/Reader.js"
import { mergeContested, mergeUncontested, type Unmergeable, type Version } from "../merge/mergeFile.js"
import { combinePlans, planMerge, type Side, type Step } from "../merge/planMerge.js"
import { runPausing } from "../merge/runPausing.js"
import { type PlainError, runPlain } from "../write/plainWork.js"
import type { FileKind, Refusal } from "./CommitRequest.js"
import { type Conflicting, editConflict, resolveFile } from "./resolving.js"

export interface MergeInput {
  /** The changeset whose files are `ours`. */
  readonly head: Node
  readonly ours: FlatManifest
  readonly theirs: FlatManifest
  /** Where there are several, the first decides what the others leave open. */
  readonly bases: ReadonlyArray<FlatManifest>
}

export interface MergedTree {
  /** The differences from our files: a revision that one side has, a new content, or a removal. */
  readonly files: ReadonlyMap<ByteString, ManifestLine | Version>
  /** The paths that both sides had changed. */
  readonly merged: ReadonlyArray<ByteString>
}

/** In a back-out, the base is a descendant of their side. */
const copiesFrom = (reader: Reader, base: FlatManifest, side: FlatManifest): Reading<Copies> =>
  side.rev >= base.rev
    ? copiesSince(reader, base, side)
    : Effect.flatMap(copiesSince(reader, side, base), (copies) => renamesBack(copies, base))

/** A file that was removed and added again is another file. */
const areRelated = (reader: Reader, { path, node }: ManifestLine, other: Node): Reading<boolean> =>
  withFileRevision(reader, path, node, (filelog) =>
    Effect.map(filelog.commonAncestors(node, other), (revs) => revs.length > 0)
  )

const sideOf = Effect.fnUntraced(function* (
  reader: Reader,
  base: FlatManifest,
  [own, copies]: readonly [FlatManifest, Copies],
  [other, otherCopies]: readonly [FlatManifest, Copies]
) {
  const copiedByOther = new Set(otherCopies.values())
  const editedCopies = new Map<ByteString, ByteString>()
  for (const [path, source] of copies) {
    const [old, now] = yield* runPlain(() => [base.lineOf(source), other.lineOf(source)])
    if (!old || !now || isSameLine(old, now) || copiedByOther.has(source)) continue
    if (yield* areRelated(reader, now, old.node)) editedCopies.set(path, source)
  }
  const side: Side = {
    lineOf: (path) => own.lineOf(path),
    hasFolder: (folder) => firstPathUnder(own.text, folder.slice(0, -1)) !== undefined,
    copies,
    editedCopies
  }
  return side
})

const planFor = Effect.fnUntraced(function* (reader: Reader, { ours, theirs, bases }: MergeInput) {
  const differences = yield* ours.changesTo(theirs)
  const plans = []
  for (const base of bases) {
    const a = [ours, yield* copiesFrom(reader, base, ours)] as const
    const b = [theirs, yield* copiesFrom(reader, base, theirs)] as const
    const sides = [yield* sideOf(reader, base, a, b), yield* sideOf(reader, base, b, a)] as const
    plans.push(yield* runPlain(() => planMerge(differences, (path) => base.lineOf(path), ...sides)))
  }
  return combinePlans(plans)
})

const versionOf = (reader: Reader, line: ManifestLine | undefined, kind = line?.kind): Reading<Version> =>
  line
    ? Effect.map(readContent(reader, line.path, line.node), (content) => ({ content, kind: kind as FileKind }))
    : Effect.succeed(undefined)

const readSides = Effect.fnUntraced(function* (reader: Reader, path: ByteString, step: Step & { _tag: "Merge" }) {
  // Against a removal, only a change of content counts.
  const kind = step.base && !(step.ours && step.theirs) ? (step.ours ?? step.theirs)!.kind : undefined
  const [base, ours] = [yield* versionOf(reader, step.base, kind), yield* versionOf(reader, step.ours)]
  return { path, base, ours, theirs: yield* versionOf(reader, step.theirs) }
})

/** The new files that would have the name of a folder, or lie under a file. */
const findClashes = (ours: FlatManifest, files: MergedTree["files"]): Reading<Array<ByteString>> => {
  const lines = new Map(Array.from(files, ([path, file]) => [path, file && { path, node: nullNode, kind: file.kind }]))
  return Effect.map(
    ours.query((text) => editManifest(text, lines)),
    ({ text }) =>
      [...files.keys()].filter(
        (path) => files.get(path) && clashingPath(text, path) !== undefined && !ours.lineOf(path)
      )
  )
}

export const mergeTrees = Effect.fnUntraced(function* <E, R>(
  reader: Reader,
  input: MergeInput,
  resolve: Resolve<E, R> | undefined
): Effect.fn.Return<MergedTree, ReadRepositoryError | PlainError | EditConflict | Refusal | E, R> {
  const plan = yield* planFor(reader, input)
  yield* prefetchFiles(
    reader,
    [...plan].flatMap(([path, { _tag }]) => (_tag === "Merge" ? [path] : []))
  )
  const files = new Map<ByteString, ManifestLine | Version>()
  const [merged, conflicts] = [new Array<ByteString>(), new Array<Conflicting>()]
  for (const [path, step] of plan) {
    if (step._tag === "Remove") files.set(path, undefined)
    if (step._tag === "Take") files.set(path, step.line)
    if (step._tag !== "Merge") continue
    const sides = yield* readSides(reader, path, step)
    const isSimple = step.base && !step.ours && areSame(sides.base!.content, sides.theirs?.content)
    let result: Version | Unmergeable | "Contested" = isSimple ? undefined : mergeUncontested(sides)
    if (result === "Contested") {
      merged.push(path)
      const resolution = resolve && (yield* resolveFile(resolve, sides))
      result = yield* runPausing(mergeContested(sides, resolution, { trustsMercurial: true }))
    }
    const copiedFrom = [step.ours, step.theirs].find((line) => line && line.path !== path)?.path
    if (typeof result === "string") conflicts.push({ ...sides, reason: result })
    else if (result || step.ours?.path === path) files.set(path, result && { ...result, copiedFrom })
  }
  for (const path of conflicts.length === 0 ? yield* findClashes(input.ours, files) : []) {
    const theirs = yield* versionOf(reader, input.theirs.lineOf(path))
    conflicts.push({ path, base: undefined, ours: undefined, theirs, reason: "Folder" })
  }
  if (conflicts.length > 0) return yield* editConflict(reader.layout, input.head, conflicts)
  return { files, merged: merged.sort() }
})
