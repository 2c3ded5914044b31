import * as Result from "#effect/Result"
import { Delta } from "@revlog/core"
import { oneHunk } from "@revlog/core/internal"
import { concatUint8Arrays } from "uint8array-extras"
import { type ByteString, printable, toBytes, toByteString } from "./ByteString.js"
import { findLine, firstPathUnder, formatLine, type ManifestLine, seekLine } from "./manifest.js"
import type { Parsed } from "./Parsed.js"

/** A new manifest, and the delta that makes it. That is empty if nothing has changed. */
export interface Edited {
  readonly text: Uint8Array
  readonly delta: Uint8Array
}

/** Looks only at the lines that change. `undefined` removes one. */
export const editManifest = (
  base: Uint8Array,
  lines: ReadonlyMap<ByteString, ManifestLine | undefined>
): Parsed<Edited> => {
  const hunks: Array<Uint8Array> = []
  for (const path of [...lines.keys()].sort()) {
    const sought = seekLine(base, path)
    if (Result.isFailure(sought)) return Result.fail(Result.failureOf(sought))
    const [{ start, end, line: old }, line] = [Result.successOf(sought), lines.get(path)]
    const [oldEnd, written] = [old?.path === path ? end : start, line ? formatLine(line) : ""]
    if (written !== toByteString(base, start, oldEnd)) hunks.push(oneHunk(start, oldEnd, toBytes(written)))
  }
  const delta = concatUint8Arrays(hunks)
  return Result.map(
    Result.mapError(Delta.apply(base, delta), () => "the manifest's lines are out of order"),
    (text) => ({ text, delta })
  )
}

/** A file of a manifest that lies under `path`, or has the name of one of its folders. The two cannot be checked out. */
export const clashingPath = (text: Uint8Array, path: ByteString): ByteString | undefined => {
  const inner = firstPathUnder(text, path)
  if (inner !== undefined) return inner
  for (const { index } of path.matchAll(/\//g))
    if (Result.getOrUndefined(findLine(text, path.slice(0, index)))) return path.slice(0, index)
  return undefined
}

export const describeClash = (path: ByteString, other: ByteString): string => {
  const [file, inner] = [path, other].sort().map(printable)
  return `"${file}" would be both a file and the folder of "${inner}"`
}

/** What keeps a file of a manifest from being checked out beside the others, if anything does. */
export const clashOf = (text: Uint8Array, path: ByteString): string | undefined => {
  const other = clashingPath(text, path)
  return other === undefined ? undefined : describeClash(path, other)
}
