/** Decides from manifests alone what a merge does to each path. The tests hold it to the results of `hg merge`. */
import type { ByteString } from "../format/ByteString.js"
import { isSameLine, type ManifestLine } from "../format/manifest.js"
import type { LineChange } from "../format/manifestQueries.js"

type Line = ManifestLine | undefined
type Paths = ReadonlyMap<ByteString, ByteString>

/** One of the two changesets, as seen from a merge base. */
export interface Side {
  readonly lineOf: (path: ByteString) => Line
  readonly hasFolder: (folder: ByteString) => boolean
  /** The source in the base of each file that this side has copied or renamed. */
  readonly copies: Paths
  /** Those among them whose source the other side has edited. The edit is merged into the copy. */
  readonly editedCopies: Paths
}

/** What becomes of a path. The lines of `Merge` may be at other paths, and a side may lack one. */
export type Step =
  | { readonly _tag: "Keep" | "KeepNew" | "Remove" }
  | { readonly _tag: "Take"; readonly line: ManifestLine }
  | { readonly _tag: "Merge"; readonly base: Line; readonly ours: Line; readonly theirs: Line }

export type Plan = ReadonlyMap<ByteString, Step>

const folderOf = (path: ByteString): ByteString => path.slice(0, path.lastIndexOf("/") + 1)

/** A folder counts as renamed if it is gone, and all that was copied out of it went to one other. */
const renamedFolders = ({ copies, hasFolder }: Side): Array<readonly [from: ByteString, to: ByteString]> => {
  const targets = new Map<ByteString, Set<ByteString>>()
  for (const [path, source] of copies)
    targets.set(folderOf(source), (targets.get(folderOf(source)) ?? new Set<ByteString>()).add(folderOf(path)))
  return [...targets].flatMap(([from, [to, another]]) =>
    from && to && another === undefined && !hasFolder(from) ? [[from, to] as const] : []
  )
}

/** Gives the place of a path after the renames of folders that a side has made, if they move it. */
const moverOf = (side: Side): ((path: ByteString) => ByteString | undefined) => {
  const folders = renamedFolders(side)
  return (path) => {
    const [from, to] = folders.find(([from]) => path.startsWith(from)) ?? []
    return from === undefined ? undefined : to + path.slice(from.length)
  }
}

/** For a file that both sides have. */
const stepForBoth = (base: Line, ours: ManifestLine, theirs: ManifestLine): Step => {
  if (isSameLine(theirs, base)) return { _tag: "Keep" }
  if (isSameLine(ours, base)) return { _tag: "Take", line: theirs }
  if (base && ![base, ours, theirs].some(({ kind }) => kind === "symlink")) {
    if (theirs.node === base.node) return { _tag: "Take", line: { ...ours, kind: theirs.kind } }
    if (ours.node === base.node) return { _tag: "Take", line: { ...theirs, kind: ours.kind } }
  }
  return { _tag: "Merge", base, ours, theirs }
}

/** `differences` go from our files to theirs. */
export const planMerge = (
  differences: ReadonlyArray<LineChange>,
  inBase: Side["lineOf"],
  ours: Side,
  theirs: Side
): Plan => {
  const plan = new Map<ByteString, Step>()
  const moves = new Map<ByteString, Step>()
  const [movedByUs, movedByThem] = [moverOf(ours), moverOf(theirs)]
  const [sourcesOfOurs, sourcesOfTheirs] = [ours, theirs].map(({ editedCopies }) => new Set(editedCopies.values()))

  /** For a file that only one side has. */
  const planOneSided = (line: ManifestLine, isOurs: boolean): void => {
    const { path } = line
    const [own, other, moved] = isOurs ? [ours, theirs, movedByThem(path)] : [theirs, ours, movedByUs(path)]
    const [base, source] = [inBase(path), own.editedCopies.get(path)]
    const merge = (base: Line, counterpart: Line): Step =>
      isOurs
        ? { _tag: "Merge", base, ours: line, theirs: counterpart }
        : { _tag: "Merge", base, ours: counterpart, theirs: line }
    const leave = (): void => void (isOurs && plan.set(path, { _tag: "Remove" }))
    const moveTo = (target: ByteString): void => (moves.set(target, merge(base, other.lineOf(target))), leave())

    if ((isOurs ? sourcesOfTheirs : sourcesOfOurs)!.has(path)) leave()
    else if (!base && moved !== undefined && !other.editedCopies.has(moved)) moveTo(moved)
    else if (source !== undefined) plan.set(path, merge(inBase(source), other.lineOf(source)))
    else if (!base) plan.set(path, isOurs ? { _tag: "KeepNew" } : { _tag: "Take", line })
    else if (line.node === base.node) plan.set(path, { _tag: isOurs ? "Remove" : "Keep" })
    else if (!isOurs && moved !== undefined && ours.lineOf(moved)) moveTo(moved)
    else plan.set(path, merge(base, undefined))
  }

  for (const { path, before, after } of differences) {
    if (!before || !after) {
      planOneSided((before ?? after)!, before !== undefined)
      continue
    }
    const source = ours.copies.get(path) === theirs.copies.get(path) ? ours.copies.get(path) : undefined
    const isSourceAlike = source !== undefined && !ours.lineOf(source) === !theirs.lineOf(source)
    const ancestor = isSourceAlike ? source : (ours.editedCopies.get(path) ?? theirs.editedCopies.get(path))
    plan.set(
      path,
      ancestor === undefined
        ? stepForBoth(inBase(path), before, after)
        : { _tag: "Merge", base: inBase(ancestor), ours: before, theirs: after }
    )
  }
  return new Map([...plan, ...moves])
}

const isOneSided = (step: Step): boolean => step._tag === "Merge" && !(step.ours && step.theirs)

/**
 * Combines the plans of several merge bases. A base from which only one side has changed a file knows more than one from
 * which both have. A change against a removal is never decided that way.
 */
export const combinePlans = (plans: ReadonlyArray<Plan>): Plan =>
  new Map(
    Array.from(new Set(plans.flatMap((plan) => [...plan.keys()])), (path) => {
      const steps = plans.flatMap((plan) => plan.get(path) ?? [])
      const find = (tag: Step["_tag"]) => steps.find(({ _tag }) => _tag === tag)
      const oneSided = find("KeepNew") ?? find("Take")
      return [path, find("Keep") ?? (oneSided && (steps.find(isOneSided) ?? oneSided)) ?? steps[0]!] as const
    })
  )
