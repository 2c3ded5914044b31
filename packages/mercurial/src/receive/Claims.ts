/** How new revisions must refer to each other, so that the repository still verifies with them. Mercurial checks little of it. */
import * as Result from "#effect/Result"
import { type Node, nullNode } from "@revlog/core"
import { clashOf } from "../commit/editManifest.js"
import { holds } from "../texts/sorted.js"
import { type Binary, detached } from "../texts/binary.js"
import { parseChangeset, splitChangeset } from "../texts/Changeset.js"
import { copyIn, type CopyRecord, splitEnvelope } from "../texts/FileText.js"
import { deltaFlaw, linesIn } from "../texts/manifestDelta.js"
import { type Arrival, type Ledger, newLedger, type Verdict } from "./Arrivals.js"
import { maxChangesetSize, maxPathLength, Tally } from "./limits.js"

/** A changeset that the repository lacked. */
export interface NewChangeset {
  readonly node: Node
  readonly p1: Node
  readonly p2: Node
  readonly manifest: Node
}

export interface FileLedger extends Ledger {
  /** The places of the changesets that list it, in ascending order. */
  readonly listedBy: Array<number>
}

/** What the new revisions so far refer to, and which of that has come. */
export class Claims {
  /** By their places in the stage. */
  readonly changesets: Array<NewChangeset> = []
  readonly changelog = newLedger()
  readonly manifest = newLedger()
  readonly files = new Map<Binary, FileLedger>()
  readonly copies: Array<CopyRecord> = []
  readonly tally = new Tally()
  censored = 0
  private readonly places = new Map<Node, number>()
  /** Those of all paths so far, and whether one of them is the path of a file too. */
  private readonly folders = new Set<Binary>()
  private hasClashes = false

  constructor(private readonly isFirstHistory: boolean) {}

  /** The changesets of the repository that the new ones are children of, the last first. */
  get footholds(): Array<Node> {
    const parents = this.changesets.flatMap(({ p1, p2 }) => [p1, p2]).reverse()
    return [...new Set(parents.filter((node) => node !== nullNode && !this.places.has(node)))]
  }

  inspectChangeset({ node, p1, p2, text }: Arrival): Verdict {
    if (text.length > maxChangesetSize) return ["Limit", `is longer than ${maxChangesetSize} bytes`]
    const lines = Result.flatMap(splitChangeset(text), (lines) =>
      /^\d+ -?\d+$/.test(lines.date) ? Result.succeed(lines) : Result.map(parseChangeset(text), () => lines)
    )
    if (Result.isFailure(lines)) return ["Text", `cannot be read: ${Result.failureOf(lines)}`]
    const [{ manifest: given, files }, place] = [Result.successOf(lines), this.changesets.length]
    if (files.some(({ length }) => length > maxPathLength))
      return ["Limit", `lists a path of more than ${maxPathLength} bytes`]
    const manifest = detached(given)
    if (manifest !== nullNode && !this.manifest.nodes.has(manifest)) this.manifest.nodes.set(manifest, undefined)
    this.tally.add("mentions of files", files.length)
    for (const path of files) {
      if (this.tally.excess) return this.pastLimit()
      const { listedBy } = this.ledgerOf(path)
      if (listedBy.at(-1) !== place) listedBy.push(place)
    }
    // The same strings, where there are any already.
    const [first, second] = [p1, p2].map((it) => this.changesets[this.places.get(it) ?? -1]?.node ?? it)
    this.changesets.push({ node, p1: first!, p2: second!, manifest })
    this.places.set(node, place)
    return place
  }

  inspectManifest({ node, link, delta, baseText, text }: Arrival): Verdict {
    if (!this.manifest.nodes.has(node)) return ["Unreferenced", "belongs to no new changeset"]
    const place = this.places.get(link)
    if (place === undefined || this.changesets[place]!.manifest !== node)
      return ["Link", `links to ${link.slice(0, 12)}, which does not introduce it`]
    const lines = linesIn(delta)
    if (Result.isFailure(lines)) return ["Text", `cannot be read: ${Result.failureOf(lines)}`]
    const flaw = deltaFlaw(baseText, delta, text)
    if (flaw !== undefined) return ["Text", `cannot be read: ${flaw}`]
    for (const { path, node, kind } of Result.successOf(lines)) {
      if (kind === "tree") return ["Text", "is a tree manifest, and only flat ones can be taken"]
      if (path.length > maxPathLength) return ["Limit", `has a path of more than ${maxPathLength} bytes`]
      const { nodes } = this.ledgerOf(path)
      const isFirst = !nodes.has(node)
      if (isFirst) nodes.set(detached(node), undefined)
      if (isFirst) this.tally.add("mentions of files")
      if (this.tally.excess) return this.pastLimit()
      // Unless the repository is empty, there are paths that have not been seen here.
      const clash =
        (this.hasClashes && this.mayClash(path)) || (isFirst && !this.isFirstHistory) ? clashOf(text, path) : undefined
      if (clash !== undefined && clashOf(baseText, path) === undefined)
        return ["Path", `cannot be checked out: ${clash}`]
    }
    return place
  }

  inspectFile(path: Binary, { node, link, text, isCensored }: Arrival): Verdict {
    const [ledger, place] = [this.files.get(path), this.places.get(link)]
    if (!ledger?.nodes.has(node)) return ["Unreferenced", "is in no new manifest"]
    if (place === undefined || !holds(ledger.listedBy, place))
      return ["Link", `links to ${link.slice(0, 12)}, which does not introduce it`]
    const parsed = Result.flatMap(splitEnvelope(text), ({ envelope }) => copyIn(envelope))
    if (Result.isFailure(parsed)) return ["Text", `cannot be read: ${Result.failureOf(parsed)}`]
    const copy = Result.successOf(parsed)
    if (copy && copy.node !== nullNode) {
      if (copy.source.length > maxPathLength)
        return ["Limit", `is a copy of a path of more than ${maxPathLength} bytes`]
      this.copies.push({ source: detached(copy.source), node: detached(copy.node) })
      this.tally.add("bytes in its paths", copy.source.length)
    }
    if (isCensored) this.censored++
    return place
  }

  private pastLimit(): Verdict {
    return ["Limit", `cannot be taken: ${this.tally.excess}`]
  }

  private ledgerOf(path: Binary): FileLedger {
    let ledger = this.files.get(path)
    if (ledger) return ledger
    const own = detached(path)
    this.files.set(own, (ledger = { ...newLedger(), listedBy: [] }))
    // Up to the first that is known, whose own folders are too.
    for (let end = own.length; end > 0;) {
      this.tally.add("paths and folders")
      this.tally.add("bytes in its paths", end)
      end = own.lastIndexOf("/", end - 1)
      const folder = own.slice(0, end)
      if (end < 0 || this.folders.has(folder)) break
      this.folders.add(folder)
      this.hasClashes ||= this.files.has(folder)
    }
    this.hasClashes ||= this.folders.has(own)
    return ledger
  }

  private mayClash(path: Binary): boolean {
    for (let end = path.indexOf("/"); end >= 0; end = path.indexOf("/", end + 1))
      if (this.files.has(path.slice(0, end))) return true
    return this.folders.has(path)
  }
}
