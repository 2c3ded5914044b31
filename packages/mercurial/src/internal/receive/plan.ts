/** Plans how validated history changes the repository in its current state. */
import * as Result from "#effect/Result"
import { type Node, nullNode } from "@revlog/core"
import { BadHistory, RepositoryChanged } from "../../RepositoryError.js"
import { parseNames } from "../format/bookmarks.js"
import { linesOf } from "../format/lines.js"
import type { Marker } from "../format/markers.js"
import { changelogName, manifestName, type RevlogName } from "../format/names.js"
import { Phase, type Root, rootsIn } from "../format/phases.js"
import type { Graph } from "../history/Graph.js"
import { hiddenAmong, isShared, markersIn, type VisibleGraph } from "../history/Visibility.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import type { Received, Terms } from "../transferApi.js"
import { type Changegroup, shown } from "./Changegroup.js"
import type { LocalRevisions } from "./LocalRevisions.js"
import { type Advance, bookmarkMoves, phasesAfter, rootChanges } from "./moveRefs.js"
import { newMarkers } from "./newMarkers.js"

export interface Checked {
  readonly layout: RepositoryLayout
  readonly changegroup: Changegroup
  readonly local: LocalRevisions
  readonly terms: Terms
}

export interface Planned {
  readonly result: Received
  readonly changesAnything: boolean
  /** The revlogs that get revisions. */
  readonly revlogs: ReadonlyArray<RevlogName>
  /** The number of the changeset that came in a place. */
  readonly revAt: (place: number) => number
  readonly roots: ReadonlyArray<Root>
  readonly droppedRoots: ReadonlyArray<Root>
  readonly markers: ReadonlyArray<Marker>
  /** The phase that each changeset will have. */
  readonly phases: Uint8Array
}

/** Describes what has changed since the sender looked, if anything has. */
const changeSince = ({ local, terms: { expected = {} } }: Checked, visible: VisibleGraph): string | undefined => {
  const { graph, phases, refs } = visible
  if (local.visible.graph.sharedLength(graph) < local.visible.graph.length) return "changesets have been stripped"
  if (expected.heads) {
    const [now, then] = [graph.headNodes((rev) => isShared(visible, rev)), new Set(expected.heads)]
    then.delete(nullNode)
    if (now.length !== then.size || !now.every((node) => then.has(node))) return "it has other heads"
  }
  const bookmarks = parseNames(linesOf(refs.bookmarks))
  for (const [name, node] of expected.bookmarks ?? []) {
    const now = bookmarks.get(name)
    if ((now === nullNode || graph.revOf(now ?? "") !== undefined ? now : undefined) !== node)
      return `the bookmark ${shown(name)} has moved`
  }
  for (const [phase, node] of expected.phases ?? []) {
    const rev = graph.revOf(node)
    if (node !== nullNode && (rev === undefined || !local.mayKnow(rev, visible) || phases[rev] !== Phase[phase]))
      return `changeset ${node.slice(0, 12)} is not ${phase}`
  }
  return undefined
}

/** `isNamed` says whether the terms may name a changeset. */
const termsProblem = (
  terms: Terms,
  isNamed: (node: Node) => boolean
): Pick<BadHistory, "reason" | "detail"> | undefined => {
  for (const [, node] of terms.phaseHeads ?? [])
    if (node !== nullNode && !isNamed(node))
      return { reason: "Missing", detail: `it gives a phase to the unknown changeset ${node.slice(0, 12)}` }
  for (const [name, node] of terms.bookmarks ?? []) {
    if (/[\0\n\r\u0100-\uffff]/.test(name) || !parseNames([`${nullNode} ${name}`]).has(name))
      return { reason: "Name", detail: `${shown(name)} cannot be the name of a bookmark` }
    if (node !== undefined && node !== nullNode && !isNamed(node) && (terms.bookmarkRule ?? "set") === "set")
      return {
        reason: "Missing",
        detail: `the bookmark ${shown(name)} is on the unknown changeset ${node.slice(0, 12)}`
      }
  }
  return undefined
}

export const plan = (
  checked: Checked,
  visible: VisibleGraph
): Result.Result<Planned, BadHistory | RepositoryChanged> => {
  const { layout, changegroup, local, terms } = checked
  const { repository } = layout
  const detail = changeSince(checked, visible)
  if (detail !== undefined) return Result.fail(new RepositoryChanged({ repository, detail }))

  const before = visible.graph
  const graph = before.with(changegroup.changesets)
  const given = new Set([...local.repeated, ...changegroup.changesets.map(({ node }) => graph.revOf(node)!)])
  const isNamed = (node: Node): boolean => {
    const rev = graph.revOf(node)
    return rev !== undefined && (given.has(rev) || local.mayKnow(rev, visible))
  }
  const problem = termsProblem(terms, isNamed)
  if (problem) return Result.fail(new BadHistory({ repository, ...problem }))

  const phases = phasesAfter(graph, visible.phases, [
    ...[...given].map((rev): Advance => [rev, Phase[terms.phase ?? "draft"]]),
    ...(terms.phaseHeads ?? []).flatMap(([phase, node]): Array<Advance> =>
      node === nullNode ? [] : [[graph.revOf(node)!, Phase[phase]]]
    )
  ])
  const { added: roots, dropped: droppedRoots } = rootChanges(graph, phases, rootsIn(linesOf(visible.refs.phaseRoots)))
  const bookmarks = parseNames(linesOf(visible.refs.bookmarks))
  const { moves, diverged } = bookmarkMoves(graph, bookmarks, terms)

  const lacking = newMarkers(visible.refs.markers, terms.markers)
  if (Result.isFailure(lacking))
    return Result.fail(new BadHistory({ repository, reason: "Marker", detail: Result.failureOf(lacking) }))
  const markers = Result.successOf(lacking)
  const [{ obsolete }, replaced] = [markersIn(visible.refs), new Set(markers.map(({ predecessor }) => predecessor))]
  const pinned = new Set(new Map([...bookmarks, ...moves]).values())
  const mayHide = obsolete.size + replaced.size > 0 || visible.hidden.size > 0
  const hiddenBefore = mayHide
    ? hiddenAmong(before, visible.phases, (node) => obsolete.has(node), new Set(bookmarks.values()))
    : visible.hidden
  const hidden = mayHide
    ? hiddenAmong(graph, phases, (node) => obsolete.has(node) || replaced.has(node), pinned)
    : visible.hidden

  const added = graph.length - before.length
  const files = added > 0 ? [...changegroup.files].filter(([, { nodes }]) => nodes.size > 0) : []
  const others = added > 0 ? [...(changegroup.manifest.nodes.size > 0 ? [manifestName] : []), changelogName] : []
  const countHeads = (it: Graph, state: Pick<VisibleGraph, "phases" | "hidden">): number =>
    Math.max(1, it.headsAmong((rev) => isShared(state, rev)).length)
  const result: Received = {
    changesets: added,
    files: files.length,
    fileRevisions: files.reduce((sum, [, { nodes }]) => sum + nodes.size, 0),
    censored: added > 0 ? changegroup.censored : 0,
    oddities: added > 0 ? [...changegroup.oddities.values()] : [],
    headsGained:
      countHeads(graph, { phases, hidden }) - countHeads(before, { phases: visible.phases, hidden: hiddenBefore }),
    phasesMoved: visible.phases.reduce((sum, phase, rev) => sum + Number(phase !== phases[rev]), 0),
    markers: markers.length,
    bookmarks: moves,
    divergedBookmarks: diverged
  }
  return Result.succeed({
    result,
    changesAnything: added + result.phasesMoved + moves.size + markers.length > 0,
    revlogs: [...files.map(([name]) => name), ...others],
    revAt: (place) => graph.revOf(changegroup.changesets[place]!.node)!,
    roots,
    droppedRoots,
    markers,
    phases
  })
}
