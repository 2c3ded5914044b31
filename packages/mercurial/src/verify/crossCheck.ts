/** How the revlogs of a repository must refer to each other. Where a text was lost, what follows from that is not reported. */
import { type Node, nullNode } from "@revlog/core"
import { changelogName, filelogName, isFilelog, isManifest, manifestName, type RevlogName } from "../store/names.js"
import type { Extent } from "../store/narrow.js"
import { printable } from "../texts/binary.js"
import type { References } from "./References.js"
import type { Report } from "./Report.js"
import type { Scanned } from "./scan.js"

/** All that was learnt from reading a repository. */
export interface Survey {
  readonly report: Report
  readonly references: References
  readonly extent: Extent
  readonly revlogs: ReadonlyMap<RevlogName, Scanned>
  /** Whether a changeset was committed after the changelog was read. What links to it is not judged. */
  readonly isNewer: (changeset: number) => boolean
}

/** What others say of one revlog. */
interface Expectation {
  /** What refers to its nodes. */
  readonly referrer: string
  /** The nodes referred to, each with the first changeset that does. */
  readonly nodes: ReadonlyMap<Node, number>
  /** Whether `nodes` is all of them. */
  readonly isComplete: boolean
  /** The changesets that a revision may link to, in ascending order, if that is known. */
  readonly linksOf: (node: Node) => ReadonlyArray<number> | undefined
}

const short = (node: Node): string => node.slice(0, 12)

const holds = (ascending: ReadonlyArray<number>, value: number): boolean => {
  let [low, high] = [0, ascending.length]
  while (low < high) {
    const middle = (low + high) >>> 1
    if (ascending[middle]! < value) low = middle + 1
    else high = middle
  }
  return ascending[low] === value
}

const checkRevlog = (
  { report, isNewer }: Survey,
  { name, state, nodes, links }: Scanned,
  expected: Expectation
): void => {
  if (state === "unreadable") return
  const wanted = [...expected.nodes].filter(([, changeset]) => !isNewer(changeset))
  if (nodes.length === 0 && wanted.length > 0) {
    const changeset = wanted.reduce((first, [, it]) => Math.min(first, it), Infinity)
    const detail = `it is ${state === "missing" ? "missing" : "empty"}, but ${expected.referrer} refers to it`
    return report.problem(name, "MissingRevlog", detail, { changeset })
  }
  for (const [rev, node] of nodes.entries()) {
    const link = links[rev]!
    if (isNewer(link)) continue
    const allowed = expected.linksOf(node)
    if (expected.isComplete && !expected.nodes.has(node))
      report.problem(name, "UnreferencedNode", `${expected.referrer} should refer to ${short(node)}, and none does`, {
        rev,
        changeset: link
      })
    else if (allowed && !holds(allowed, link)) {
      const detail = `it links to changeset ${link}, which did not introduce it`
      report.problem(name, "BadLink", detail, { rev, changeset: expected.nodes.get(node) })
    }
  }
  const present = new Set(nodes)
  for (const [node, changeset] of wanted)
    if (!present.has(node))
      report.problem(name, "MissingNode", `it lacks revision ${short(node)}, to which ${expected.referrer} refers`, {
        changeset
      })
}

const checkChangelog = ({ report, revlogs, isNewer }: Survey): boolean => {
  const { state, links } = revlogs.get(changelogName)!
  for (const [rev, link] of links.entries())
    if (link !== rev)
      report.problem(changelogName, "BadLink", `it links to ${link}, not to itself`, { rev, changeset: rev })
  const isLost = links.length === 0 && revlogs.get(manifestName)!.links.some((link) => !isNewer(link))
  if (isLost && state !== "unreadable")
    report.problem(
      changelogName,
      "MissingRevlog",
      `it is ${state === "missing" ? "missing" : "empty"}, but there are manifests`
    )
  return !isLost
}

const checkCopies = ({ report, references, revlogs, extent }: Survey): void => {
  const nodesOf = new Map<Scanned | undefined, ReadonlySet<Node>>()
  for (const { name, entry, copy } of references.copies) {
    const source = revlogs.get(filelogName(copy.source))
    if (!extent.hasFile(copy.source) || source?.state === "unreadable") continue
    if (!nodesOf.has(source)) nodesOf.set(source, new Set(source?.nodes))
    const nodes = nodesOf.get(source)!
    if (nodes.has(copy.node)) continue
    const detail = `it is a copy of ${printable(copy.source)} at ${short(copy.node)}, which does not exist`
    const severity = copy.node === nullNode && nodes.size > 0 ? "warning" : "problem"
    report[severity](name, "BadCopySource", detail, { rev: entry.rev, changeset: entry.link })
  }
}

export const crossCheck = (survey: Survey): void => {
  const { report, references, revlogs, isNewer } = survey
  const isKnown = ({ name, state, nodes }: Scanned): boolean =>
    !references.unparsed.has(name) &&
    (nodes.length > 0 ? state === "whole" : state !== "unreadable" && !references.manifestNodes.has(name))
  const knowsChangesets = checkChangelog(survey) && isKnown(revlogs.get(changelogName)!)
  const knowsManifests = [...revlogs.values()].every((revlog) => !isManifest(revlog.name) || isKnown(revlog))

  const checkManifest = (revlog: Scanned): void => {
    const isRoot = revlog.name === manifestName
    const referred = references.manifestNodes.get(revlog.name) ?? new Map<Node, Array<number>>()
    const isComplete = isRoot ? knowsChangesets : knowsManifests
    checkRevlog(survey, revlog, {
      referrer: isRoot ? "a changeset" : "a manifest",
      nodes: new Map([...referred].map(([node, changesets]) => [node, changesets[0]!])),
      isComplete,
      linksOf: (node) => (isComplete ? referred.get(node)?.sort((a, b) => a - b) : undefined)
    })
  }

  const checkFilelog = (revlog: Scanned): void => {
    const { name } = revlog
    const nodes = references.fileNodes.get(name)
    const changesets = references.fileChangesets.get(name)
    const [first] = nodes?.values() ?? []
    if (!nodes && !changesets) {
      if (knowsChangesets && knowsManifests && revlog.links.some((link) => !isNewer(link)))
        report.warning(name, "OrphanRevlog", "no changeset or manifest refers to it")
      return
    }
    if (!nodes && knowsManifests)
      report.problem(name, "MissingFile", "a changeset lists it, but no manifest does", { changeset: changesets![0] })
    if (!changesets && knowsChangesets && !isNewer(first!))
      report.problem(name, "MissingFile", "a manifest lists it, but no changeset does", { changeset: first })
    checkRevlog(survey, revlog, {
      referrer: "a manifest",
      nodes: nodes ?? new Map(),
      isComplete: knowsManifests && nodes !== undefined,
      linksOf: () => (knowsChangesets ? changesets : undefined)
    })
  }

  for (const revlog of revlogs.values()) {
    if (isFilelog(revlog.name)) checkFilelog(revlog)
    else if (isManifest(revlog.name)) checkManifest(revlog)
  }
  checkCopies(survey)
}
