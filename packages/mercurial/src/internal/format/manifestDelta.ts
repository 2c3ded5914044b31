/** What a delta does to a flat manifest, read from its hunks alone. */
import * as Result from "#effect/Result"
import { Delta } from "@revlog/core"
import { type ByteString, printable, toByteString } from "./ByteString.js"
import { type ManifestLine, parseLines } from "./manifest.js"
import type { Parsed } from "./Parsed.js"

const newline = 10

const hunksOf = (delta: Uint8Array): Parsed<ReadonlyArray<Delta.Hunk>> =>
  Result.mapError(Delta.hunks(delta), ({ detail }) => detail)

/** The lines that it writes. */
const linesIn = (delta: Uint8Array): Parsed<Array<ManifestLine>> =>
  Result.flatMap(hunksOf(delta), (hunks) => {
    const lines: Array<ManifestLine> = []
    for (const { bytes } of hunks) {
      const parsed = parseLines(bytes)
      if (Result.isFailure(parsed)) return Result.fail("its delta does not write whole lines of a manifest")
      for (const line of Result.successOf(parsed)) lines.push(line)
    }
    return Result.succeed(lines)
  })

const pathAt = (text: Uint8Array, start: number): ByteString => toByteString(text, start, text.indexOf(0, start))

/**
 * Checks that `text`, which a delta with valid lines makes of a valid `base`, is a manifest that Mercurial reads
 * correctly.
 */
const deltaProblem = (base: Uint8Array, delta: Uint8Array, text: Uint8Array): string | undefined => {
  const isEdge = (at: number): boolean => at === 0 || base[at - 1] === newline
  let growth = 0
  for (const { start, end, bytes } of Result.getOrThrow(hunksOf(delta))) {
    if (!isEdge(start) || !isEdge(end)) return "its delta cuts a line in two"
    const from = start + growth
    growth += bytes.length - (end - start)
    if (bytes.length === 0) continue
    let previous = from === 0 ? "" : pathAt(text, text.lastIndexOf(newline, from - 2) + 1)
    // Up to the first line after the hunk.
    for (let at = from; at <= from + bytes.length && at < text.length; at = text.indexOf(newline, at) + 1) {
      const path = pathAt(text, at)
      if (path <= previous) return `"${printable(path.slice(0, 1024))}" is out of order`
      previous = path
    }
  }
  return undefined
}

/** Gives the lines that a delta writes to make `text` of a valid `base`, if Mercurial reads that delta correctly. */
export const linesOfDelta = (base: Uint8Array, delta: Uint8Array, text: Uint8Array): Parsed<Array<ManifestLine>> =>
  Result.flatMap(linesIn(delta), (lines) => {
    const problem = lines.some(({ kind }) => kind === "tree")
      ? "it is a tree manifest, and only flat ones are exchanged"
      : deltaProblem(base, delta, text)
    return problem === undefined ? Result.succeed(lines) : Result.fail(problem)
  })
