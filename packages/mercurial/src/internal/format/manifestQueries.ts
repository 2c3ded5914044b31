/** Folders in a flat manifest, and the difference of two. Neither parses the lines that it has no use for. */
import * as Result from "#effect/Result"
import { type ByteRange, Delta, type Node, nodeOf, nullNode } from "@revlog/core"
import { byteOrder, type ByteString } from "./ByteString.js"
import { findLine, isSameLine, type ManifestLine, parseLines, seekLine } from "./manifest.js"
import type { Parsed } from "./Parsed.js"

/** Sorts after every path that starts with `prefix`, since no byte is that high. */
export const pastPrefix = (prefix: ByteString): ByteString => `${prefix}\u0100`

/** The lines whose paths start with `prefix`. */
export const rangeUnder = (text: Uint8Array, prefix: ByteString): Parsed<ByteRange> =>
  Result.flatMap(seekLine(text, prefix), ({ start }) =>
    Result.map(seekLine(text, pastPrefix(prefix)), ({ start: end }) => ({ start, end }))
  )

/** A digest of the lines under a prefix, which changes with any of its files. `undefined` if there are none. */
export const digestUnder = (text: Uint8Array, prefix: ByteString): Parsed<Node | undefined> =>
  Result.map(rangeUnder(text, prefix), ({ start, end }) =>
    start < end ? nodeOf(text.subarray(start, end), nullNode, nullNode) : undefined
  )

/** The node of a file, or the digest of a folder if the path ends with a slash. */
export const nodeAt = (text: Uint8Array, path: ByteString): Parsed<Node | undefined> =>
  Result.flatMap(findLine(text, path), (line) =>
    !line && path.endsWith("/") ? digestUnder(text, path) : Result.succeed(line?.node)
  )

/** One path whose line differs. A manifest that lacks it has `undefined`. */
export interface LineChange {
  readonly path: ByteString
  readonly before: ManifestLine | undefined
  readonly after: ManifestLine | undefined
}

/** The paths whose lines differ, in order. */
export const diffManifests = (from: Uint8Array, to: Uint8Array): Parsed<Array<LineChange>> => {
  const [before, after] = [new Map<ByteString, ManifestLine>(), new Map<ByteString, ManifestLine>()]
  for (const { start, end, bytes } of Result.getOrThrow(Delta.hunks(Delta.diff(from, to, { wholeLines: true }))))
    for (const [lines, parsed] of [
      [before, parseLines(from, start, end)],
      [after, parseLines(bytes)]
    ] as const) {
      if (Result.isFailure(parsed)) return Result.fail(Result.failureOf(parsed))
      for (const line of Result.successOf(parsed)) lines.set(line.path, line)
    }
  return Result.succeed(
    [...new Set([...before.keys(), ...after.keys()])]
      .sort(byteOrder)
      .map((path) => ({ path, before: before.get(path), after: after.get(path) }))
      .filter(({ before, after }) => !isSameLine(before, after))
  )
}
