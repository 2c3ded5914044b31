/** How the revlogs of a repository must refer to each other. Where a text was lost, what follows from that is not reported. */
import { type Node, nullNode } from "@revlog/core"
import { printable } from "../format/ByteString.js"
import { changelogName, filelogName, isFilelog, isManifest, manifestName, type RevlogName } from "../format/names.js"
import { References } from "../format/References.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import type { WriterActivity } from "./concurrentWrites.js"
import type { Report } from "./Report.js"
import type { Scanned } from "./scanRevlog.js"
import type { TextInspector } from "./TextInspector.js"

/** All that was learnt from reading a repository. */
interface Evidence {
  readonly layout: RepositoryLayout
  readonly report: Report
  readonly texts: TextInspector
  readonly revlogs: ReadonlyMap<RevlogName, Scanned>
  readonly changesets: number
  readonly activity: WriterActivity
  readonly hasWorkingParent: boolean
}

interface Checking extends Evidence {
  /** Whether a changeset lies past the changelog for a known reason. Revisions that link to it are not checked. */
  readonly isNewer: (changeset: number) => boolean
}

export interface CrossCheckResult {
  /** Whether all changesets and manifests were read, so that what they do not refer to is no part of history. */
  readonly knowsHistory: boolean
  /** The revlogs that nothing refers to, each with whether it is intact. */
  readonly unreferenced: ReadonlyMap<RevlogName, boolean>
}

/** What others say of one revlog. */
interface Expectation {
  /** What refers to its nodes. */
  readonly referrer: string
  readonly references: References
  /** Whether those have all of its nodes, and all changesets that may be linked to. */
  readonly knowsNodes: boolean
  readonly knowsLinks: boolean
}

const short = (node: Node): string => node.slice(0, 12)

const checkRevlog = ({ report, activity, isNewer }: Checking, revlog: Scanned, expected: Expectation): void => {
  const { name, state, nodes, links } = revlog
  if (state === "unreadable") return
  // What a torn tail has cut off was reported with it.
  const isTorn = activity.torn.includes(revlog) && revlog.tailDamage?.rev !== undefined
  const { references } = expected
  const lacking = isTorn ? [] : references.missingFrom(new Set(nodes)).filter(([, changeset]) => !isNewer(changeset))
  const [first] = lacking
  if (nodes.length === 0 && first) {
    const detail = `it is ${state === "missing" ? "missing" : "empty"}, but ${expected.referrer} refers to it`
    return report.problem(name, "MissingRevlog", detail, { changeset: first[1] })
  }
  for (let rev = 0; rev < nodes.length; rev++) {
    const node = nodes[rev]!
    const link = links[rev]!
    if (isNewer(link) && isNewer(references.nodes.get(node) ?? link)) continue
    if (expected.knowsNodes && !references.nodes.has(node))
      report.problem(name, "UnreferencedNode", `${expected.referrer} should refer to ${short(node)}, and none does`, {
        rev,
        changeset: link
      })
    else if (expected.knowsLinks && !references.mayLink(node, link)) {
      const detail = `it links to changeset ${link}, which did not introduce it`
      report.problem(name, "BadLink", detail, { rev, changeset: references.nodes.get(node) })
    }
  }
  if (!first) return
  const more = lacking.length > 1 ? `, and ${lacking.length - 1} more` : ""
  const detail = `it lacks revision ${short(first[0])}, to which ${expected.referrer} refers${more}`
  report.problem(name, "MissingNode", detail, { changeset: first[1] })
}

/** Reports a changelog that has lost its end, or all of itself, and says whether it has. */
const checkChangelog = ({ report, texts, revlogs, changesets, activity, hasWorkingParent }: Evidence): boolean => {
  const changelog = revlogs.get(changelogName)!
  const { state, links } = changelog
  for (const [rev, link] of links.entries())
    if (link !== rev)
      report.problem(changelogName, "BadLink", `it links to ${link}, not to itself`, { rev, changeset: rev })
  if (state === "unreadable" || activity.torn.includes(changelog)) return true
  if (activity.explainsLinks) return false

  if (changesets === 0) {
    const hasHistory = [...revlogs.values()].some(({ nodes }) => nodes.length > 0)
    const sign = hasHistory ? "other revlogs are not" : "the working copy is based on a changeset"
    if (!hasHistory && !(state === "missing" && hasWorkingParent)) return false
    report.problem(changelogName, "MissingRevlog", `it is ${state === "missing" ? "missing" : "empty"}, but ${sign}`)
    return true
  }
  const manifest = revlogs.get(manifestName)!
  const last = manifest.links.at(-1) ?? -1
  if (last < changesets || texts.references.get(manifestName)?.nodes.has(manifest.nodes.at(-1)!)) return false
  const detail = `it ends after changeset ${changesets - 1}, but the manifest goes on to changeset ${last}; "revlog copy" to a new place takes what is left`
  report.problem(changelogName, "LostChangesets", detail, { changeset: changesets })
  return true
}

const checkCopies = (
  { layout, report, texts, revlogs, isNewer }: Checking,
  unreferenced: ReadonlySet<RevlogName>
): void => {
  const nodesOf = new Map<Scanned, ReadonlySet<Node>>()
  for (const { name, entry, copy } of texts.copies) {
    const sourceName = filelogName(copy.source, layout.encoding)
    const source = revlogs.get(sourceName)
    if (!source || source.state === "unreadable" || unreferenced.has(name) || isNewer(entry.link)) continue
    if (!nodesOf.has(source)) nodesOf.set(source, new Set(source.nodes))
    const nodes = nodesOf.get(source)!
    // A revision that a manifest refers to was reported as missing already.
    if (nodes.has(copy.node) || texts.references.get(sourceName)?.nodes.has(copy.node)) continue
    const detail = `it is a copy of ${printable(copy.source)} at ${short(copy.node)}, which does not exist`
    const severity = copy.node === nullNode && nodes.size > 0 ? "warning" : "problem"
    report[severity](name, "BadCopySource", detail, { rev: entry.rev, changeset: entry.link })
  }
}

export const crossCheck = (evidence: Evidence): CrossCheckResult => {
  const { report, texts, revlogs, changesets, activity } = evidence
  if (activity.unfinishedCopy !== undefined) {
    const detail =
      "the copy that made this repository is unfinished, so it is at best an earlier state of its source; unless that copy is still running, run it again"
    report.problem("", "UnfinishedCopy", detail, { file: activity.unfinishedCopy })
  }
  for (const { name, tailDamage } of activity.torn) {
    const { reason, detail, file, rev } = tailDamage!
    report.problem(name, reason, detail, { file, rev })
  }
  const hasLostChangesets = checkChangelog(evidence)
  const isNewer = (changeset: number): boolean =>
    changeset >= changesets && (activity.explainsLinks || hasLostChangesets)
  const checking = { ...evidence, isNewer }

  const isKnown = ({ name, state, nodes }: Scanned): boolean => {
    const missing = texts.references.get(name)?.missingFrom(new Set(nodes)) ?? []
    return (
      !texts.unparsed.has(name) && (state === "whole" || state === "missing") && missing.every(([, it]) => isNewer(it))
    )
  }
  const knowsChangesets = isKnown(revlogs.get(changelogName)!)
  const knowsManifests = [manifestName, ...texts.namesOf("manifest")].every(
    (name) => revlogs.has(name) && isKnown(revlogs.get(name)!)
  )
  const knowsHistory = knowsChangesets && knowsManifests

  const checkManifest = (revlog: Scanned, references = new References("manifest")): void => {
    const [referrer, knowsNodes] =
      revlog.name === manifestName ? ["a changeset", knowsChangesets] : ["a manifest", knowsManifests]
    checkRevlog(checking, revlog, { referrer, references, knowsNodes, knowsLinks: knowsNodes })
  }
  const checkFilelog = (revlog: Scanned, references: References): void => {
    const [[firstUse], [firstListing]] = [references.nodes.values(), references.listedBy]
    if (firstUse === undefined && knowsManifests && !isNewer(firstListing!))
      report.problem(revlog.name, "MissingFile", "a changeset lists it, but no manifest does", {
        changeset: firstListing
      })
    if (firstListing === undefined && knowsChangesets && !isNewer(firstUse!))
      report.problem(revlog.name, "MissingFile", "a manifest lists it, but no changeset does", { changeset: firstUse })
    checkRevlog(checking, revlog, {
      referrer: "a manifest",
      references,
      knowsNodes: knowsManifests && firstUse !== undefined,
      knowsLinks: knowsChangesets && firstListing !== undefined
    })
  }
  const unreferenced = new Set<RevlogName>()
  for (const revlog of revlogs.values()) {
    const { name } = revlog
    if (name === changelogName) continue
    const references = texts.references.get(name)
    if (name !== manifestName && !references) unreferenced.add(name)
    else if (isFilelog(name)) checkFilelog(revlog, references!)
    else if (isManifest(name)) checkManifest(revlog, references)
  }
  checkCopies(checking, unreferenced)

  const damaged = report.damagedAmong(unreferenced)
  // As Mercurial does, look no further into a file that is no part of history.
  if (knowsHistory) report.forget(unreferenced)
  for (const name of knowsHistory ? unreferenced : []) {
    if (damaged.has(name) || revlogs.get(name)!.links.some((link) => !isNewer(link)))
      report.warning(name, "OrphanRevlog", "no changeset or manifest refers to it")
  }
  return { knowsHistory, unreferenced: new Map([...unreferenced].map((name) => [name, !damaged.has(name)])) }
}
