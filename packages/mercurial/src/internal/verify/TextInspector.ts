/** Collects what texts refer to while their revlogs are verified, so that nothing is read twice. */
import * as Result from "#effect/Result"
import { type Entry, type Node, nullNode, type Revlog } from "@revlog/core"
import { type ByteString, printable } from "../format/ByteString.js"
import { parseChangeset, splitChangeset } from "../format/changeset.js"
import { copyRecordOf, mayBeCopy } from "../format/copyRecord.js"
import { type CopyRecord, hasHeader } from "../format/fileText.js"
import { linesWritten, parseLines } from "../format/manifest.js"
import { changelogName, filelogName, manifestName, type RevlogName, trackedPathOf, treeName } from "../format/names.js"
import { References } from "../format/References.js"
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

export class TextInspector {
  /** For each revlog that a changeset or a manifest that was read refers to. */
  readonly references = new Map<RevlogName, References>()
  readonly copies: Array<{ readonly name: RevlogName; readonly entry: Entry; readonly copy: CopyRecord }> = []
  /** For each filelog, the blobs of its revisions. */
  readonly blobs = new Map<RevlogName, Map<number, Blob>>()
  /** The revlogs with a text that could not be parsed. */
  readonly unparsed = new Set<RevlogName>()
  /** The same by path, which saves encoding it. */
  private readonly files = new Map<ByteString, References>()

  constructor(
    private readonly layout: RepositoryLayout,
    private readonly report: Report,
    readonly narrowSpec: NarrowSpec
  ) {}

  /** The revlogs of one kind that are referred to. */
  namesOf(kind: References["kind"]): Array<RevlogName> {
    return [...this.references].flatMap(([name, it]) => (it.kind === kind ? [name] : []))
  }

  readonly inspectChangeset: Inspect = (entry, text) => {
    const parsed = splitChangeset(text)
    if (Result.isFailure(parsed)) return this.badText(changelogName, entry, Result.failureOf(parsed))
    const { manifest, date, files } = Result.successOf(parsed)
    const whole = /^\d+ -?\d+$/.test(date) ? undefined : parseChangeset(text)
    if (whole && Result.isFailure(whole)) this.badText(changelogName, entry, Result.failureOf(whole))
    if (manifest !== nullNode) this.referToManifest(manifestName, manifest, entry.rev)
    for (const path of files) if (this.narrowSpec.hasFile(path)) this.fileAt(path).list(entry.rev)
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

  private fileAt(path: ByteString): References {
    const byName = () =>
      obtain(this.references, filelogName(path, this.layout.encoding), () => new References("filelog"))
    return obtain(this.files, path, byName)
  }

  private referToManifest(name: RevlogName, node: Node, changeset: number): void {
    obtain(this.references, name, () => new References("manifest")).refer(node, changeset)
  }

  private referToFile(path: ByteString, node: Node, changeset: number): void {
    if (this.narrowSpec.hasFile(path)) this.fileAt(path).refer(node, changeset)
  }

  private badText(name: RevlogName, { rev, link }: Entry, problem: string): void {
    this.unparsed.add(name)
    this.report.problem(name, "BadText", problem, { rev, changeset: link })
  }
}
