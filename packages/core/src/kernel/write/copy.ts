/** What a copy has to do to its target. */
import { perPart } from "../format/docket.js"
import { hasFilelogMeta, hasGeneralDelta, type Header } from "../format/header.js"
import { METADATA_HINT, SEMANTIC_FLAGS, startsWithMetadata } from "../format/hints.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { parentProblem } from "../index/problems.js"
import { KernelError } from "../KernelError.js"
import type { TextReader } from "../read/TextReader.js"
import { copyOf, ownedText, unknownFlagsOf } from "../read/texts.js"
import {
  type Container,
  emptyTotals,
  isAlike,
  makeContainer,
  newContainer,
  sizesOf,
  type Totals,
  totalsOf
} from "../view/Container.js"
import { viewOfCopy } from "../view/derivedViews.js"
import { rangeProblem } from "../view/entryProblems.js"
import { encodeIndexFile } from "../view/indexFile.js"
import { checkIndexSize } from "../view/Settings.js"
import { corrupt, emptyView, sameEntries, type View } from "../view/View.js"
import { cutTo } from "./cut.js"
import { type CommitPlan, cutEdits, removeEdits, trimEdits, writeEdits } from "./edits.js"
import { formatProblem, type NewRevision } from "./NewRevision.js"

/** The first revision from `start` that is censored in `erased` and not in `other`; `end` if there is none before it. */
export const firstErased = (erased: View, other: View, start: number, end: number): number => {
  let rev = start
  while (rev < end && !(erased.index.flags(rev) & ~other.index.flags(rev) & RevisionFlags.censored)) rev++
  return rev
}

/** The files of a copy of the source. Retired files are left out, since they hold what was censored. */
const containerOfCopy = ({ container: { header, docket } }: View, target: View): Container =>
  makeContainer(target.settings, header, docket && { ...docket, retired: perPart(() => []) })

/** How many revisions from the start lie in the target's files where they do in the source's, by their entries. */
export const samePlaces = (source: View, target: View): number =>
  !target.damage && isAlike(containerOfCopy(source, target), target.container) ? sameEntries(source, target) : 0

/**
 * The commit that makes the target's files the source's, and keeps the first `same` revisions; `undefined` if they are
 * the same. `rest` stands for the source's bytes of a part from `kept` on.
 */
export const planCopy = <Bytes>(
  source: View,
  target: View,
  same: number,
  rest: (part: "data" | "sidedata", kept: Totals) => Bytes
): (CommitPlan<Bytes> & { readonly kept: Totals }) | undefined => {
  const { totals } = source
  const container = containerOfCopy(source, target)
  const isWhole = same === target.totals.revisions
  // An empty revlog without a docket has no header to differ in.
  const isEqual =
    isWhole &&
    same === totals.revisions &&
    (isAlike(container, target.container) || !(container.docket || target.hasHeader))
  const removals = removeEdits(target, container)
  if (isEqual && target.exists && !target.damage && !(container.docket && removals.length > 0)) return undefined
  checkIndexSize(target.settings, sizesOf(container, totals).index)

  const kept = same === 0 ? emptyTotals : isWhole ? target.totals : totalsOf(container, source.index, same)
  const index = encodeIndexFile(source, container, kept, totals)
  const content = { index, data: rest("data", kept), sidedata: rest("sidedata", kept) }
  const edits =
    same > 0
      ? [
          ...(isWhole ? trimEdits : cutEdits)(target, kept),
          ...writeEdits<Bytes>("Append", container, content, totals),
          ...removals
        ]
      : target.exists || target.damage || container.docket
        ? [...writeEdits<Bytes>("Replace", container, content, totals), ...removals]
        : writeEdits<Bytes>("Append", container, content, totals)
  return { edits, kept, next: viewOfCopy(source, target.settings, container, totals) }
}

/** Picks the target's format. Options that the target was not given come from the source. */
const containerLike = ({ container: { header, docket } }: View, { settings }: View): Container => {
  const { format, generalDelta, inline, docketSizes } = settings.createOptions
  return newContainer(settings, {
    format: format ?? header.format.name,
    generalDelta: generalDelta ?? (format !== undefined || hasGeneralDelta(header)),
    inline,
    docketSizes: docketSizes ?? docket?.sizeBits
  })
}

/** Throws the first reason why `container` cannot take the source's revisions. */
const requireFit = (source: View, { key, header: { format } }: Container, max: number): void => {
  const { index } = source
  for (let rev = 0; rev < source.totals.revisions; rev++) {
    const flags = index.flags(rev)
    const problem = parentProblem(index, rev) ?? rangeProblem(source, rev)
    const unknown = unknownFlagsOf(source, rev)
    if (problem) throw corrupt(source, "index", problem)
    if (unknown !== 0) throw new KernelError("UnknownFlags", { key: source.settings.key, rev, flags: unknown })
    const size = index.size(rev)
    if (size > max) throw new KernelError("LimitExceeded", { key, rev, limit: "maxTextSize", size, max })
    const hasSidedata = index.field("sidedataLength", rev) > 0
    const detail = formatProblem(format, rev, index.field("link", rev), flags & SEMANTIC_FLAGS, hasSidedata)
    if (detail !== undefined) throw new KernelError("CannotStore", { key, detail })
  }
}

/** How many of the first `shared` revisions a rewriting copy keeps. It adds the others again, for their links. */
export const sameLinks = (source: View, target: View, shared: number): number => {
  let rev = 0
  while (rev < shared && source.index.field("link", rev) === target.index.field("link", rev)) rev++
  return rev
}

/**
 * Plans the truncation, which may be empty, after which a rewriting copy only has to add. The first `shared` nodes are
 * equal.
 */
export const rewriteBase = (source: View, target: View, shared: number): CommitPlan => {
  // Of an empty revlog, only a docket has a format of its own.
  const keepsFormat = target.hasHeader && target.container.docket !== undefined
  const container = shared === 0 && !keepsFormat ? containerLike(source, target) : target.container
  requireFit(source, container, target.settings.maxTextSize)
  const kept = sameLinks(source, target, shared)
  const { edits, next } =
    kept < target.totals.revisions || target.damage ? cutTo(target, kept) : { edits: [], next: target }
  return { edits, next: kept === 0 && !keepsFormat ? emptyView(target.settings, container, target.exists) : next }
}

/** Whether a file's text, or the LFS pointer that stands for it, says what it was copied from. */
const recordsCopy = (stored: Uint8Array, isPointer: boolean): boolean => {
  const start = new TextDecoder().decode(stored.subarray(0, isPointer ? 2 ** 16 : 8))
  return isPointer ? start.includes("\nx-hg-copy ") : start === "\x01\ncopy: "
}

/** A revision as it would be added to a revlog with the header `target`. */
export const revisionAt = (reader: TextReader, rev: number, target: Header): NewRevision => {
  const { index, container } = reader.view
  const { node, p1, p2, link, flags } = index.storedEntry(rev)
  const sidedata = copyOf(reader.chunks.sidedata(rev))
  const stored = ownedText(reader, rev, true)
  const isPointer = (flags & RevisionFlags.external) !== 0
  const hasMetadata = hasFilelogMeta(container.header)
    ? (flags & METADATA_HINT) !== 0
    : (flags & RevisionFlags.censored) === 0 && (isPointer ? recordsCopy(stored, true) : startsWithMetadata(stored))
  // Without the hint, Mercurial looks for a copy only where the first parent is null.
  const losesHint = (flags & METADATA_HINT) !== 0 && !hasFilelogMeta(target)
  const parents = losesHint && p2 === -1 && recordsCopy(stored, isPointer) ? { p1: p2, p2: p1 } : { p1, p2 }
  return { stored, node, ...parents, link, flags: flags & SEMANTIC_FLAGS, hasMetadata, sidedata }
}
