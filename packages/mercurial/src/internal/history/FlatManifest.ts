import { type Node, nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { ChangesetId } from "../api.js"
import { byteOrder, type ByteString, toBytes } from "../format/ByteString.js"
import { findLine, formatLine, type ManifestLine } from "../format/manifest.js"
import { diffManifests, type LineChange, rangeUnder } from "../format/manifestQueries.js"
import { manifestName } from "../format/names.js"
import type { Parsed } from "../format/Parsed.js"
import { Requirement } from "../format/requirements.js"
import { standinFolder } from "../layout/blobs.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import { findManifest, isNullId } from "./changesets.js"
import { listFiles, readRoot } from "./manifests.js"
import { parseOrCorrupt, parseOrThrow, type Reader, type Reading } from "./Reader.js"

/** The files of one changeset as the text of a flat manifest, however they are stored. */
export class FlatManifest {
  constructor(
    private readonly layout: RepositoryLayout,
    readonly rev: number,
    private readonly manifest: Node,
    readonly text: Uint8Array,
    /** The paths that stand here in place of their standins. */
    private readonly largefiles: ReadonlySet<ByteString> = new Set()
  ) {}

  /** Runs a query of the text, which fails if that is damaged. */
  query<A>(find: (text: Uint8Array) => Parsed<A>): Reading<A> {
    return Effect.suspend(() => parseOrCorrupt(this.layout, manifestName, this.manifest, find(this.text)))
  }

  /** For plain functions. It throws if the text is damaged. */
  lineOf(path: ByteString): ManifestLine | undefined {
    return parseOrThrow(this.layout, manifestName, this.manifest, findLine(this.text, path))
  }

  /** The path whose filelog holds a file. */
  trackedPath(path: ByteString): ByteString {
    return this.largefiles.has(path) ? standinFolder + path : path
  }

  /** How the files whose paths start with `prefix` differ in `other`. */
  changesTo(other: FlatManifest, prefix: ByteString = ""): Reading<Array<LineChange>> {
    const partOf = (it: FlatManifest) =>
      Effect.map(
        it.query((text) => rangeUnder(text, prefix)),
        ({ start, end }) => it.text.subarray(start, end)
      )
    return Effect.flatMap(Effect.all([partOf(this), partOf(other)]), ([from, to]) =>
      other.query(() => diffManifests(from, to))
    )
  }
}

/** Keeps the paths of history, so a largefile is there as its standin. */
export const readTracked = Effect.fnUntraced(function* (reader: Reader, id: ChangesetId) {
  const { layout } = reader
  const { rev, manifest } = isNullId(id) ? { rev: -1, manifest: nullNode } : yield* findManifest(reader, id)
  const isFlat = !layout.requirements.has(Requirement.trees) && !layout.requirements.has(Requirement.narrow)
  const text =
    isFlat && manifest !== nullNode
      ? (yield* readRoot(reader, manifest)).text
      : toBytes((yield* listFiles(reader, manifest)).map(formatLine).join(""))
  return new FlatManifest(layout, rev, manifest, text)
})

/** Has the paths that users know, so a largefile is there under its own. */
export const readVisible = Effect.fnUntraced(function* (reader: Reader, id: ChangesetId) {
  const { layout } = reader
  if (!layout.requirements.has(Requirement.largefiles) || isNullId(id)) return yield* readTracked(reader, id)
  const { rev, manifest } = yield* findManifest(reader, id)
  const largefiles = new Set<ByteString>()
  const lines = (yield* listFiles(reader, manifest)).map((line) => {
    if (!line.path.startsWith(standinFolder)) return line
    const path = line.path.slice(standinFolder.length)
    largefiles.add(path)
    return { ...line, path }
  })
  const text = toBytes(
    lines
      .sort((a, b) => byteOrder(a.path, b.path))
      .map(formatLine)
      .join("")
  )
  return new FlatManifest(layout, rev, manifest, text, largefiles)
})
