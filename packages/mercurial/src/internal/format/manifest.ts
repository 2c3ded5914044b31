import * as Result from "#effect/Result"
import type { ByteRange, Node } from "@revlog/core"
import { byteOrder, type ByteString, toBytes, toByteString } from "./ByteString.js"
import { isNode, type Parsed } from "./Parsed.js"

/** One line of a manifest. */
export interface ManifestEntry {
  /** In the text of a tree manifest, a bare name. */
  readonly path: Uint8Array
  /** The revision of the path's filelog, or of the manifest of a `tree`. */
  readonly node: Node
  readonly kind: "file" | "executable" | "symlink" | "tree"
}

/** A `ManifestEntry` whose path can be a map key. */
export interface ManifestLine extends Omit<ManifestEntry, "path"> {
  readonly path: ByteString
}

const flags = { file: "", executable: "x", symlink: "l", tree: "t" } as const
const kinds = new Map(Object.entries(flags).map(([kind, flag]) => [flag as string, kind as ManifestEntry["kind"]]))
const newline = 10
const nodeLength = 40

/** Parses the whole lines from `start` to `end`. */
export const parseLines = (text: Uint8Array, start = 0, end = text.length): Parsed<Array<ManifestLine>> => {
  const lines: Array<ManifestLine> = []
  const part = toByteString(text, start, end)
  for (let at = 0; at < part.length;) {
    const lineEnd = part.indexOf("\n", at)
    const pathEnd = part.indexOf("\0", at)
    const node = part.slice(pathEnd + 1, pathEnd + 1 + nodeLength)
    const kind = kinds.get(part.slice(pathEnd + 1 + nodeLength, lineEnd))
    if (pathEnd <= at || lineEnd < pathEnd || !isNode(node) || kind === undefined)
      return Result.fail(`the manifest line at byte ${start + at} is not a path, a node and a flag`)
    lines.push({ path: part.slice(at, pathEnd), node, kind })
    at = lineEnd + 1
  }
  return Result.succeed(lines)
}

const lineStart = (text: Uint8Array, at: number): number => (at === 0 ? 0 : text.lastIndexOf(newline, at - 1) + 1)

/** Just after the line that holds byte `at`. */
const lineEnd = (text: Uint8Array, at: number): number => text.indexOf(newline, at) + 1 || text.length

/** Widens the parts of a text that a delta wrote to whole lines. Mercurial misreads a delta for which they were not. */
export const linesWritten = (
  text: Uint8Array,
  written: ReadonlyArray<ByteRange>
): { readonly ranges: ReadonlyArray<ByteRange>; readonly areWhole: boolean } => {
  const ranges: Array<{ start: number; end: number }> = []
  const isEdge = (at: number): boolean => at === 0 || text[at - 1] === newline
  let areWhole = true
  for (let index = 0; index < written.length; index++) {
    const { start, end } = written[index]!
    // Hunks that touch count as one.
    if (!isEdge(start) && written[index - 1]?.end !== start) areWhole = false
    if (!isEdge(end) && end < text.length && written[index + 1]?.start !== end) areWhole = false
    const last = ranges.at(-1)
    if (last && end <= last.end) continue
    const wideEnd = isEdge(end) ? end : lineEnd(text, end)
    if (last && start <= last.end) last.end = wideEnd
    else ranges.push({ start: lineStart(text, start), end: wideEnd })
  }
  return { ranges, areWhole }
}

/** Compares the path that starts at byte `start` with `path`. */
const comparePath = (text: Uint8Array, start: number, path: ByteString): number => {
  for (let at = 0; at < path.length; at++) {
    const byte = text[start + at]!
    if (byte === 0) return -1
    if (byte !== path.charCodeAt(at)) return byte - path.charCodeAt(at)
  }
  return text[start + path.length]!
}

/** Bisects a flat manifest, whose lines are sorted, for the first whose path is `path` or comes after it. */
export const seekLine = (text: Uint8Array, path: ByteString): Parsed<ByteRange & { readonly line?: ManifestLine }> => {
  let [start, end] = [text.length, text.length]
  for (let low = 0, order = 1; low < start && order !== 0;) {
    const from = lineStart(text, (low + start) >>> 1)
    const to = lineEnd(text, from)
    // Only the line that is found is parsed, and any other that has no place for its node.
    const hasNode = text[to - nodeLength - 2] === 0 || text[to - nodeLength - 3] === 0
    order = hasNode ? comparePath(text, from, path) : 0
    if (order < 0) low = to
    else [start, end] = [from, to]
  }
  return Result.map(parseLines(text, start, end), ([line]) => (line ? { start, end, line } : { start, end }))
}

export const findLine = (text: Uint8Array, path: ByteString): Parsed<ManifestLine | undefined> =>
  Result.map(seekLine(text, path), ({ line }) => (line?.path === path ? line : undefined))

export const formatLine = ({ path, node, kind }: ManifestLine): ByteString => `${path}\0${node}${flags[kind]}\n`

export const toEntry = (line: ManifestLine): ManifestEntry => ({ ...line, path: toBytes(line.path) })

export const formatManifest = (entries: ReadonlyArray<ManifestEntry>): Parsed<Uint8Array> => {
  const lines = entries.map((entry) => ({ ...entry, path: toByteString(entry.path) }))
  if (lines.some(({ path }) => !/^[^\0\n]+$/.test(path)))
    return Result.fail("a path is empty, or holds a NUL or a line break")
  if (new Set(lines.map(({ path, kind }) => (kind === "tree" ? `${path}/` : path))).size < lines.length)
    return Result.fail("a path occurs twice")
  lines.sort((a, b) => byteOrder(a.path, b.path))
  return Result.succeed(toBytes(lines.map(formatLine).join("")))
}

/** Whether two manifests have a file at one revision and of one kind, or both lack it. */
export const isSameLine = (a: ManifestLine | undefined, b: ManifestLine | undefined): boolean =>
  a?.node === b?.node && a?.kind === b?.kind

/** The first path of a manifest that lies in `folder`. */
export const firstPathUnder = (text: Uint8Array, folder: ByteString): ByteString | undefined => {
  const path = Result.getOrUndefined(seekLine(text, `${folder}/`))?.line?.path
  return path?.startsWith(`${folder}/`) ? path : undefined
}
