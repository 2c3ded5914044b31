/** How new revisions must refer to each other, so that the repository still verifies with them. Mercurial checks little of it. */
import * as Result from "#effect/Result"
import { type Node, nullNode } from "@revlog/core"
import { type ByteString, detached, printable } from "../format/ByteString.js"
import { splitValidChangeset } from "../format/changeset.js"
import { clashOf } from "../format/editManifest.js"
import type { Encoding } from "../format/encoding.js"
import { copyInText, type CopyRecord } from "../format/fileText.js"
import { maxChangesetSize, maxPathLength } from "../format/limits.js"
import { linesOfDelta } from "../format/manifestDelta.js"
import { filelogName, type RevlogName } from "../format/names.js"
import { References } from "../format/References.js"
import type { Oddity } from "../transferApi.js"
import type { LinkOrProblem, NodeTable, VerifiedText } from "./IncomingRevlog.js"
import { LimitCounter } from "./LimitCounter.js"
import type { LocalRevisions } from "./LocalRevisions.js"
import type { VerifiedRevision } from "./RevisionVerifier.js"

/** A changeset that the repository lacked. */
export interface NewChangeset {
  readonly node: Node
  readonly p1: Node
  readonly p2: Node
  readonly manifest: Node
}

/** One revlog's share of a changegroup. Its references count changesets by their places. */
export interface Part {
  readonly references: References
  readonly nodes: NodeTable
}

export interface FilePart extends Part {
  /** As it was first spelled. */
  readonly path: ByteString
}

const maxOddities = 1000

export const shown = (path: ByteString): string => `"${printable(path.slice(0, 200))}"`

const wrongLink = (link: Node): string => `links to ${link.slice(0, 12)}, which does not introduce it`

/** What the new revisions so far refer to, and which of that has come. */
export class Changegroup {
  /** In the order in which they came. A changeset's place is its index here. */
  readonly changesets: Array<NewChangeset> = []
  readonly changelog: NodeTable = new Map()
  readonly manifest: Part = { references: new References("manifest"), nodes: new Map() }
  /** Paths that differ only in spare slashes share a filelog. */
  readonly files = new Map<RevlogName, FilePart>()
  readonly copies: Array<CopyRecord> = []
  readonly limits = new LimitCounter()
  readonly oddities = new Map<string, Oddity>()
  censored = 0
  private readonly places = new Map<Node, number>()
  private readonly byPath = new Map<ByteString, FilePart>()
  /** Those of all paths so far, and whether one of them is the path of a file too. */
  private readonly folders = new Set<ByteString>()
  private hasClashes = false

  constructor(
    private readonly encoding: Encoding,
    private readonly local: LocalRevisions
  ) {}

  /** Records an oddity and returns true, unless it must be refused. */
  tolerates(kind: Oddity["kind"], detail: string, isHarmless = !this.local.isFromOutside): boolean {
    if (isHarmless && this.oddities.size < maxOddities) this.oddities.set(detail, { kind, detail })
    return isHarmless
  }

  /** The paths that share a filelog with one that was seen before. */
  get aliases(): Array<ByteString> {
    return [...this.byPath].flatMap(([path, part]) => (path === part.path ? [] : [path]))
  }

  partAt(path: ByteString): FilePart | undefined {
    return this.byPath.get(path) ?? this.files.get(filelogName(path, this.encoding))
  }

  /** The changesets of the repository that the new ones are children of, the last first. */
  get existingParents(): Array<Node> {
    const parents = this.changesets.flatMap(({ p1, p2 }) => [p1, p2]).reverse()
    return [...new Set(parents.filter((node) => node !== nullNode && !this.places.has(node)))]
  }

  inspectChangeset({ node, p1, p2, text }: VerifiedRevision): LinkOrProblem {
    if (text.length > maxChangesetSize) return ["Limit", `is longer than ${maxChangesetSize} bytes`]
    const lines = splitValidChangeset(text)
    if (Result.isFailure(lines)) return ["Text", `cannot be read: ${Result.failureOf(lines)}`]
    const [{ manifest: given, files }, place] = [Result.successOf(lines), this.changesets.length]
    if (files.some(({ length }) => length > maxPathLength))
      return ["Limit", `lists a path of more than ${maxPathLength} bytes`]
    const manifest = detached(given)
    if (manifest !== nullNode) this.manifest.references.refer(manifest, place)
    this.limits.add("mentions of files", files.length)
    for (const path of files) {
      if (this.limits.excess) return this.pastLimit()
      this.partOf(path).references.list(place)
    }
    // Reuses the parents' existing strings, to save memory.
    const [first, second] = [p1, p2].map((it) => this.changesets[this.places.get(it) ?? -1]?.node ?? it)
    this.changesets.push({ node, p1: first!, p2: second!, manifest })
    this.places.set(node, place)
    return place
  }

  inspectManifest({ node, link, delta, baseText, text }: VerifiedRevision): LinkOrProblem {
    const place = this.placeOf(this.manifest.references, node, link, () => `manifest ${node.slice(0, 12)}`)
    if (typeof place !== "number") return place
    const lines = linesOfDelta(baseText, delta, text)
    if (Result.isFailure(lines)) return ["Text", `cannot be read: ${Result.failureOf(lines)}`]
    for (const { path, node } of Result.successOf(lines)) {
      if (path.length > maxPathLength) return ["Limit", `has a path of more than ${maxPathLength} bytes`]
      const isFirst = this.partOf(path).references.refer(node, place)
      if (isFirst) this.limits.add("mentions of files")
      if (this.limits.excess) return this.pastLimit()
      // Unless the repository is empty, there are paths that have not been seen here.
      const clash =
        (this.hasClashes && this.mayClash(path)) || (isFirst && !this.local.isEmpty) ? clashOf(text, path) : undefined
      if (clash !== undefined && clashOf(baseText, path) === undefined && !this.tolerates("Path", clash))
        return ["Path", `cannot be checked out: ${clash}`]
    }
    return place
  }

  inspectFile(path: ByteString, { node, link, text, isCensored }: VerifiedText): LinkOrProblem {
    const part = this.partAt(path)
    if (!part) return ["Unreferenced", "is in no new manifest"]
    const place = this.placeOf(part.references, node, link, () => `revision ${node.slice(0, 12)} of ${shown(path)}`)
    if (typeof place !== "number") return place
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

  /** The changeset that a revision is to link to: the one that it names if that may be, and else the first that has it. */
  private placeOf(references: References, node: Node, link: Node, subject: () => string): LinkOrProblem {
    const [linked, first, isFile] = [this.places.get(link), references.nodes.get(node), references.kind === "filelog"]
    const isRight = linked !== undefined && references.mayLink(node, linked)
    const place = isRight ? linked : (first ?? linked)
    const [odd, refused] = isFile
      ? ["is in no manifest that came", "is in no new manifest"]
      : ["belongs to no changeset", "belongs to no new changeset"]
    if (place === undefined || (first === undefined && !this.tolerates("Unreferenced", `${subject()} ${odd}`)))
      return ["Unreferenced", refused]
    if (isRight || (place === linked && !isFile)) return place
    const isHarmless = this.isChangeset(link) && (references.mayLink(node, place) || !this.local.isFromOutside)
    const detail = `${subject()} ${place === linked ? "is not listed by its changeset" : wrongLink(link)}`
    return this.tolerates("Link", detail, isHarmless) ? place : ["Link", wrongLink(link)]
  }

  private isChangeset(node: Node): boolean {
    const rev = this.local.visible.graph.revOf(node)
    return this.places.has(node) || (rev !== undefined && this.local.mayKnow(rev))
  }

  private pastLimit(): LinkOrProblem {
    return ["Limit", `cannot be taken: ${this.limits.excess}`]
  }

  private partOf(path: ByteString): FilePart {
    let part = this.byPath.get(path)
    if (part) return part
    const own = detached(path)
    const name = filelogName(own, this.encoding)
    part = this.files.get(name) ?? { path: own, references: new References("filelog"), nodes: new Map() }
    this.files.set(name, part)
    this.byPath.set(own, part)
    // Stops at the first known folder, whose parents are known too.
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
    return part
  }

  private mayClash(path: ByteString): boolean {
    for (let end = path.indexOf("/"); end >= 0; end = path.indexOf("/", end + 1))
      if (this.byPath.has(path.slice(0, end))) return true
    return this.folders.has(path)
  }
}
