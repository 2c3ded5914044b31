/** Collects what texts refer to while their revlogs are verified, so that nothing is read twice. */
import * as Result from "#effect/Result"
import { type Entry, type Node, nullNode, type Revlog } from "@revlog/core"
import { type ByteString, printable } from "../format/ByteString.js"
import { parseChangeset, splitChangeset } from "../format/changeset.js"
import { copyRecordOf, mayBeCopy } from "../format/copyRecord.js"
import { type CopyRecord, hasHeader } from "../format/fileText.js"
import { linesWritten, parseLines } from "../format/manifest.js"
import { changelogName, filelogName, manifestName, type RevlogName, trackedPathOf, treeName } from "../format/names.js"
import { Requirement } from "../format/requirements.js"
import { type Blob, blobOf, mayHaveBlobs } from "../layout/blobs.js"
import type { NarrowSpec } from "../layout/narrow.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import type { Report } from "./Report.js"

type Inspect = NonNullable<Revlog.VerifyOptions["inspect"]>

const obtain = <K, V>(map: Map<K, V>, key: K, create: () => V): V => {
  let value = map.get(key)
  if (value === undefined) map.set(key, (value = create()))
  return value
}

/** Most lists stay at one item, and an empty array would grow by many. */
const append = <K>(lists: Map<K, Array<number>>, key: K, item: number): void => {
  if (!lists.get(key)?.push(item)) lists.set(key, [item])
}

export class References {
  /** For each manifest and tree, its nodes that are referred to, and from which changesets. */
  readonly manifestNodes = new Map<RevlogName, Map<Node, Array<number>>>()
  /** For each filelog, its nodes that manifests refer to, and the first changeset that does. */
  readonly fileNodes = new Map<RevlogName, Map<Node, number>>()
  /** For each filelog, the changesets that list its path, in ascending order. */
  readonly fileChangesets = new Map<RevlogName, Array<number>>()
  readonly copies: Array<{ readonly name: RevlogName; readonly entry: Entry; readonly copy: CopyRecord }> = []
  /** For each filelog, the blobs of its revisions. */
  readonly blobs = new Map<RevlogName, Map<number, Blob>>()
  /** The revlogs with a text that could not be parsed. */
  readonly unparsed = new Set<RevlogName>()
  /** By path. One string for each name is also hashed only once. */
  private readonly filelogs = new Map<ByteString, RevlogName>()

  constructor(
    private readonly layout: RepositoryLayout,
    private readonly report: Report,
    readonly narrowSpec: NarrowSpec
  ) {}

  /** Whether a changeset or a manifest that was read refers to a revlog. */
  refersTo(name: RevlogName): boolean {
    return this.manifestNodes.has(name) || this.fileNodes.has(name) || this.fileChangesets.has(name)
  }

  readonly inspectChangeset: Inspect = (entry, text) => {
    const parsed = splitChangeset(text)
    if (Result.isFailure(parsed)) return this.badText(changelogName, entry, Result.failureOf(parsed))
    const { manifest, date, files } = Result.successOf(parsed)
    const whole = /^\d+ -?\d+$/.test(date) ? undefined : parseChangeset(text)
    if (whole && Result.isFailure(whole)) this.badText(changelogName, entry, Result.failureOf(whole))
    if (manifest !== nullNode) this.referToManifest(manifestName, manifest, entry.rev)
    for (const path of files)
      if (this.narrowSpec.hasFile(path)) append(this.fileChangesets, this.filelogOf(path), entry.rev)
  }

  /** Looks only at the lines that each revision wrote: the others were seen in its delta base. */
  inspectManifest(name: RevlogName): Inspect {
    const folder = trackedPathOf(name) ?? ""
    const hasTrees = this.layout.requirements.has(Requirement.trees)
    return (entry, text, written) => {
      const { ranges, areWhole } = linesWritten(text, written)
      if (!areWhole) {
        const detail = "its delta cuts a line in two, which Mercurial misreads; copy the repository with a rewrite"
        this.report.problem(name, "MidLineDelta", detail, { rev: entry.rev, changeset: entry.link })
      }
      let previous = ""
      for (const { start, end } of ranges) {
        const lines = parseLines(text, start, end)
        if (Result.isFailure(lines)) return this.badText(name, entry, Result.failureOf(lines))
        for (const { path, node, kind } of Result.successOf(lines)) {
          if (!hasTrees && path <= previous) return this.badText(name, entry, `${printable(path)} is out of order`)
          previous = path
          if (kind !== "tree") this.referToFile(folder + path, node, entry.link)
          else if (this.narrowSpec.hasTree(`${folder}${path}/`))
            this.referToManifest(treeName(`${folder}${path}/`), node, entry.link)
        }
      }
    }
  }

  inspectFile(name: RevlogName): Inspect {
    const mayBeBlob = mayHaveBlobs(this.layout)
    return (entry, stored) => {
      const blob = mayBeBlob ? blobOf(this.layout, name, entry, stored) : undefined
      if (blob !== undefined) obtain(this.blobs, name, () => new Map<number, Blob>()).set(entry.rev, blob)
      if (entry.flags === 0 && !hasHeader(stored)) return
      const parsed = copyRecordOf(entry, stored)
      if (Result.isFailure(parsed)) return this.badText(name, entry, Result.failureOf(parsed))
      const copy = Result.successOf(parsed)
      if (copy && mayBeCopy(entry)) this.copies.push({ name, entry, copy })
      else if (copy && entry.p2 === -1) {
        const detail = `its parents are swapped, which hides that it was copied from ${printable(copy.source)}; run "hg debug-repair-issue6528"`
        this.report.warning(name, "SwappedParents", detail, { rev: entry.rev, changeset: entry.link })
      }
    }
  }

  private filelogOf(path: ByteString): RevlogName {
    return obtain(this.filelogs, path, () => filelogName(path, this.layout.encoding))
  }

  private referToManifest(name: RevlogName, node: Node, changeset: number): void {
    const nodes = obtain(this.manifestNodes, name, () => new Map<Node, Array<number>>())
    append(nodes, node, changeset)
  }

  private referToFile(path: string, node: Node, changeset: number): void {
    if (!this.narrowSpec.hasFile(path)) return
    const nodes = obtain(this.fileNodes, this.filelogOf(path), () => new Map<Node, number>())
    if (!nodes.has(node)) nodes.set(node, changeset)
  }

  private badText(name: RevlogName, { rev, link }: Entry, flaw: string): void {
    this.unparsed.add(name)
    this.report.problem(name, "BadText", flaw, { rev, changeset: link })
  }
}
