/** How a copy would change the target's bookmarks, phases and markers, and which of them only the target has. */
import { Diverged } from "@revlog/core"
import type { CopyChange } from "../api.js"
import { bookmarksFile, parseNames } from "../format/bookmarks.js"
import { areSame, printable, toByteString } from "../format/ByteString.js"
import { aboutNodes, linesOf } from "../format/lines.js"
import { markersFile, parseMarkers } from "../format/markers.js"
import { parseRoots, Phase, phaseName, phaseRootsFile } from "../format/phases.js"
import type { Refs } from "../format/Refs.js"
import type { Graph } from "../history/Graph.js"
import type { Written } from "../layout/inventory.js"
import type { CopyDiff } from "./CopyDiff.js"

export interface RefsPlan {
  /** What the target is to have. */
  readonly refs: Refs
  readonly changes: ReadonlyArray<CopyChange>
  /** The first thing that only the target has, and that the copy would overwrite. */
  readonly validationError: Diverged | undefined
}

/** A change, and what it takes away that only the target has. */
interface Difference extends CopyChange {
  readonly loses: string | undefined
}

const short = (node: string): string => node.slice(0, 12)

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`

export const writtenOf = (source: string, { bookmarks, phaseRoots }: Refs): Written => ({
  source,
  bookmarks: linesOf(bookmarks),
  phaseRoots: linesOf(phaseRoots)
})

/** What copies from this source have put in the target, if that is known. */
const lastWritten = ({ target: { inventory }, sourceId }: CopyDiff): Written | undefined =>
  inventory.written?.source === sourceId ? inventory.written : undefined

const isAncestor = (graph: Graph, ancestor: string, node: string): boolean =>
  graph.isAncestor(graph.revOf(ancestor) ?? Infinity, graph.revOf(node) ?? -1)

const compareBookmarks = (
  { source, target }: CopyDiff,
  next: Refs,
  written: Written | undefined
): Array<Difference> => {
  const [before, after] = [target.refs, next].map(({ bookmarks }) => parseNames(linesOf(bookmarks))) as [
    Map<string, string>,
    Map<string, string>
  ]
  // Mercurial empties the file, and never removes it. So a source without one may have lost it.
  const ours = next.bookmarks && written && new Set(written.bookmarks)
  return [...new Set([...before.keys(), ...after.keys()])].sort().flatMap((name): Array<Difference> => {
    const [from, to] = [before.get(name), after.get(name)]
    if (from === to) return []
    const label = `bookmark ${printable(name)}`
    if (from === undefined) return [{ kind: "Bookmark", detail: `${label} added at ${short(to!)}`, loses: undefined }]
    const isLost = ours ? !ours.has(`${from} ${name}`) : to === undefined || !isAncestor(source.graph, from, to)
    const detail =
      to === undefined ? `${label} removed from ${short(from)}` : `${label} moved from ${short(from)} to ${short(to)}`
    return [
      {
        kind: "Bookmark",
        detail,
        loses: isLost ? `the ${label} at ${short(from)}, which the source has not` : undefined
      }
    ]
  })
}

const comparePhases = (
  { source, target, shared }: CopyDiff,
  next: Refs,
  written: Written | undefined
): Array<Difference> => {
  if (areSame(target.refs.phaseRoots, next.phaseRoots)) return []
  const changesets = source.changesets.slice(0, shared)
  const lines = linesOf(target.refs.phaseRoots)
  const phasesIn = (lines: ReadonlyArray<string>) => source.graph.phases(parseRoots(lines))
  const [before, after] = [phasesIn(lines), phasesIn(linesOf(next.phaseRoots))]
  const known = next.phaseRoots && written
  const isOurs = known && !target.inventory.isFinished && lines.every((line) => known.phaseRoots.includes(line))
  // Draft is the default phase.
  const expected = isOurs ? before : known ? phasesIn(known.phaseRoots) : new Uint8Array(shared).fill(Phase.draft)

  const moves = new Map<string, { count: number; loses: string | undefined }>()
  for (const { rev, node } of changesets) {
    const [from, to] = [before[rev]!, after[rev]!]
    if (from === to) continue
    const label = `from ${phaseName(from)} to ${phaseName(to)}`
    const { count, loses } = moves.get(label) ?? { count: 0, loses: undefined }
    const own =
      from === expected[rev]!
        ? undefined
        : `changeset ${short(node)} as ${phaseName(from)}, which in the source is ${phaseName(to)}`
    moves.set(label, { count: count + 1, loses: loses ?? own })
  }
  return [...moves].map(([label, { count, loses }]) => ({
    kind: "Phases",
    detail: `${counted(count, "changeset")} turned ${label}`,
    loses
  }))
}

/** Markers are history: like changesets, they are only ever added unless the copy is forced. */
const compareMarkers = ({ target }: CopyDiff, next: Refs): Array<Difference> => {
  if (areSame(target.refs.markers, next.markers)) return []
  const [before, after] = [target.refs, next].map(
    ({ markers }) => new Set(parseMarkers(markers).markers.map(({ bytes }) => toByteString(bytes)))
  ) as [Set<string>, Set<string>]
  const removed = [...before].filter((marker) => !after.has(marker)).length
  const added = after.size - before.size + removed
  const [gone, come] = [removed, added].map((count) => counted(count, "obsolescence marker"))
  return [
    ...(removed > 0
      ? [{ kind: "Markers", detail: `${gone} removed`, loses: `${gone} that the source lacks` } as const]
      : []),
    ...(added > 0 || removed === 0
      ? [
          {
            kind: "Markers",
            detail: added > 0 ? `${come} added` : `${markersFile} replaced`,
            loses: undefined
          } as const
        ]
      : [])
  ]
}

export const compareRefs = (diff: CopyDiff): RefsPlan => {
  const { source } = diff
  const nodes = new Set(source.changesets.map(({ node }) => node))
  const { bookmarks, phaseRoots, markers } = source.refs
  const refs = { bookmarks: aboutNodes(bookmarks, nodes), phaseRoots: aboutNodes(phaseRoots, nodes), markers }
  const written = lastWritten(diff)
  const byFile = [
    [markersFile, compareMarkers(diff, refs)],
    [phaseRootsFile, comparePhases(diff, refs, written)],
    [bookmarksFile, compareBookmarks(diff, refs, written)]
  ] as const
  const [validationError] = byFile.flatMap(([key, all]) =>
    all.flatMap(({ loses }) => (loses === undefined ? [] : [new Diverged({ key, rev: -1, detail: loses })]))
  )
  return {
    refs,
    changes: byFile.flatMap(([, all]) => all.map(({ kind, detail }) => ({ kind, detail }))),
    validationError
  }
}
