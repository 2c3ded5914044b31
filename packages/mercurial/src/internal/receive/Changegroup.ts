/** How new revisions must refer to each other, so that the repository still verifies with them. Mercurial checks little of it. */
import * as Result from "#effect/Result"
import { type Node, nullNode } from "@revlog/core"
import { type ByteString, detached, printable } from "../format/ByteString.js"
import { splitSoundChangeset } from "../format/changeset.js"
import { clashOf } from "../format/editManifest.js"
import type { Encoding } from "../format/encoding.js"
import { copyInText, type CopyRecord } from "../format/fileText.js"
import { maxChangesetSize, maxPathLength } from "../format/limits.js"
import { linesOfDelta } from "../format/manifestDelta.js"
import { filelogName, type RevlogName } from "../format/names.js"
import { holds } from "../format/sorted.js"
import type { Oddity } from "../transferApi.js"
import { LimitCounter } from "./LimitCounter.js"
import type { LocalRevisions } from "./LocalRevisions.js"
import { type LinkOrFlaw, newNodeTable, type NodeTable, type VerifiedRevision } from "./RevisionVerifier.js"

/** A changeset that the repository lacked. */
export interface NewChangeset {
  readonly node: Node
  readonly p1: Node
  readonly p2: Node
  readonly manifest: Node
}

export interface FileTable extends NodeTable {
  /** As it was first spelled. */
  readonly path: ByteString
  /** The place of the first changeset that has each revision which is yet to come. */
  readonly introducers: Map<Node, number>
  /** The places of the changesets that list it, in ascending order. */
  readonly listedBy: Array<number>
}

const maxOddities = 1000

export const shown = (path: ByteString): string => `"${printable(path.slice(0, 200))}"`

const wrongLink = (link: Node): string => `links to ${link.slice(0, 12)}, which does not introduce it`

/** What the new revisions so far refer to, and which of that has come. */
export class Changegroup {
  /** In the order in which they came. A changeset's place is its index here. */
  readonly changesets: Array<NewChangeset> = []
  readonly changelog = newNodeTable()
  readonly manifest = newNodeTable()
  /** Paths that differ only in spare slashes share a filelog. */
  readonly files = new Map<RevlogName, FileTable>()
  readonly copies: Array<CopyRecord> = []
  readonly limits = new LimitCounter()
  readonly oddities = new Map<string, Oddity>()
  censored = 0
  private readonly places = new Map<Node, number>()
  /** The place of the first changeset that has each manifest. */
  private readonly introducers = new Map<Node, number>()
  private readonly byPath = new Map<ByteString, FileTable>()
  /** Those of all paths so far, and whether one of them is the path of a file too. */
  private readonly folders = new Set<ByteString>()
  private hasClashes = false

  constructor(
    private readonly encoding: Encoding,
    private readonly local: LocalRevisions
  ) {}

  /** Takes note of an oddity, unless it must be refused. */
  tolerates(kind: Oddity["kind"], detail: string, isHarmless = !this.local.isFromOutside): boolean {
    if (isHarmless && this.oddities.size < maxOddities) this.oddities.set(detail, { kind, detail })
    return isHarmless
  }

  /** The paths that share a filelog with one that was seen before. */
  get aliases(): Array<ByteString> {
    return [...this.byPath].flatMap(([path, table]) => (path === table.path ? [] : [path]))
  }

  tableAt(path: ByteString): FileTable | undefined {
    return this.byPath.get(path) ?? this.files.get(filelogName(path, this.encoding))
  }

  /** The changesets of the repository that the new ones are children of, the last first. */
  get existingParents(): Array<Node> {
    const parents = this.changesets.flatMap(({ p1, p2 }) => [p1, p2]).reverse()
    return [...new Set(parents.filter((node) => node !== nullNode && !this.places.has(node)))]
  }

  inspectChangeset({ node, p1, p2, text }: VerifiedRevision): LinkOrFlaw {
    if (text.length > maxChangesetSize) return ["Limit", `is longer than ${maxChangesetSize} bytes`]
    const lines = splitSoundChangeset(text)
    if (Result.isFailure(lines)) return ["Text", `cannot be read: ${Result.failureOf(lines)}`]
    const [{ manifest: given, files }, place] = [Result.successOf(lines), this.changesets.length]
    if (files.some(({ length }) => length > maxPathLength))
      return ["Limit", `lists a path of more than ${maxPathLength} bytes`]
    const manifest = detached(given)
    if (manifest !== nullNode && !this.manifest.nodes.has(manifest)) {
      this.manifest.nodes.set(manifest, undefined)
      this.introducers.set(manifest, place)
    }
    this.limits.add("mentions of files", files.length)
    for (const path of files) {
      if (this.limits.excess) return this.pastLimit()
      const { listedBy } = this.tableOf(path)
      if (listedBy.at(-1) !== place) listedBy.push(place)
    }
    // The same strings, where there are any already.
    const [first, second] = [p1, p2].map((it) => this.changesets[this.places.get(it) ?? -1]?.node ?? it)
    this.changesets.push({ node, p1: first!, p2: second!, manifest })
    this.places.set(node, place)
    return place
  }

  inspectManifest({ node, link, delta, baseText, text }: VerifiedRevision): LinkOrFlaw {
    const [linked, introducer] = [this.places.get(link), this.introducers.get(node)]
    const subject = `manifest ${node.slice(0, 12)}`
    const place = linked !== undefined && this.changesets[linked]!.manifest === node ? linked : (introducer ?? linked)
    if (
      place === undefined ||
      (introducer === undefined && !this.tolerates("Unreferenced", `${subject} belongs to no changeset`))
    )
      return ["Unreferenced", "belongs to no new changeset"]
    if (place !== linked && !this.tolerates("Link", `${subject} ${wrongLink(link)}`, this.isChangeset(link)))
      return ["Link", wrongLink(link)]
    const lines = linesOfDelta(baseText, delta, text)
    if (Result.isFailure(lines)) return ["Text", `cannot be read: ${Result.failureOf(lines)}`]
    for (const { path, node } of Result.successOf(lines)) {
      if (path.length > maxPathLength) return ["Limit", `has a path of more than ${maxPathLength} bytes`]
      const { nodes, introducers } = this.tableOf(path)
      const isFirst = !nodes.has(node)
      if (isFirst) {
        const own = detached(node)
        nodes.set(own, undefined)
        introducers.set(own, place)
        this.limits.add("mentions of files")
      }
      if (this.limits.excess) return this.pastLimit()
      // Unless the repository is empty, there are paths that have not been seen here.
      const clash =
        (this.hasClashes && this.mayClash(path)) || (isFirst && !this.local.isEmpty) ? clashOf(text, path) : undefined
      if (clash !== undefined && clashOf(baseText, path) === undefined && !this.tolerates("Path", clash))
        return ["Path", `cannot be checked out: ${clash}`]
    }
    return place
  }

  inspectFile(path: ByteString, { node, link, text, isCensored }: VerifiedRevision): LinkOrFlaw {
    const table = this.tableAt(path)
    if (!table) return ["Unreferenced", "is in no new manifest"]
    const [linked, introducer] = [this.places.get(link), table.introducers.get(node)]
    const subject = (): string => `revision ${node.slice(0, 12)} of ${shown(path)}`
    const isRight = linked !== undefined && holds(table.listedBy, linked)
    const place = isRight ? linked : (introducer ?? linked)
    if (
      place === undefined ||
      (introducer === undefined && !this.tolerates("Unreferenced", `${subject()} is in no manifest that came`))
    )
      return ["Unreferenced", "is in no new manifest"]
    if (!isRight) {
      const isHarmless = this.isChangeset(link) && (holds(table.listedBy, place) || !this.local.isFromOutside)
      const detail =
        place === linked ? `${subject()} is not listed by its changeset` : `${subject()} ${wrongLink(link)}`
      if (!this.tolerates("Link", detail, isHarmless)) return ["Link", wrongLink(link)]
    }
    table.introducers.delete(node)
    const parsed = copyInText(text)
    if (Result.isFailure(parsed)) return ["Text", `cannot be read: ${Result.failureOf(parsed)}`]
    const copy = Result.successOf(parsed)
    if (copy && copy.node !== nullNode) {
      if (copy.source.length > maxPathLength)
        return ["Limit", `is a copy of a path of more than ${maxPathLength} bytes`]
      this.copies.push({ source: detached(copy.source), node: detached(copy.node) })
      this.limits.add("bytes in its paths", copy.source.length)
    }
    if (isCensored) this.censored++
    return place
  }

  private isChangeset(node: Node): boolean {
    const rev = this.local.visible.graph.revOf(node)
    return this.places.has(node) || (rev !== undefined && this.local.mayKnow(rev))
  }

  private pastLimit(): LinkOrFlaw {
    return ["Limit", `cannot be taken: ${this.limits.excess}`]
  }

  private tableOf(path: ByteString): FileTable {
    let table = this.byPath.get(path)
    if (table) return table
    const own = detached(path)
    const name = filelogName(own, this.encoding)
    table = this.files.get(name) ?? { ...newNodeTable(), path: own, introducers: new Map(), listedBy: [] }
    this.files.set(name, table)
    this.byPath.set(own, table)
    // Up to the first that is known, whose own folders are too.
    for (let end = own.length; end > 0;) {
      this.limits.add("paths and folders")
      this.limits.add("bytes in its paths", end)
      end = own.lastIndexOf("/", end - 1)
      const folder = own.slice(0, end)
      if (end < 0 || this.folders.has(folder)) break
      this.folders.add(folder)
      this.hasClashes ||= this.byPath.has(folder)
    }
    this.hasClashes ||= this.folders.has(own)
    return table
  }

  private mayClash(path: ByteString): boolean {
    for (let end = path.indexOf("/"); end >= 0; end = path.indexOf("/", end + 1))
      if (this.byPath.has(path.slice(0, end))) return true
    return this.folders.has(path)
  }
}
