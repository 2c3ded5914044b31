/** The payloads of the parts that name changesets. Each parser gives `undefined` for bytes that are not such a list. */
import { createView, hexToBytes } from "@noble/hashes/utils.js"
import type { Node } from "@revlog/core"
import type { Repository } from "@revlog/mercurial"
import { type ByteString, toBytes, toByteString } from "@revlog/mercurial/internal"
import { concatUint8Arrays } from "uint8array-extras"
import { int32 } from "../bytes/Output.js"
import { nodeAt, nodeSize } from "../bytes/text.js"

export type PhaseHead = readonly [Repository.SharedPhase, Node]

/** The phases by number. Mercurial's `archived` and `internal` phases are treated as secret. */
export const phaseNames = ["public", "draft", "secret"] as const

export const phaseNumbered = (number: number): Repository.SharedPhase | undefined =>
  phaseNames[number] ?? ([32, 96].includes(number) ? "secret" : undefined)

/** `NAME@SOMETHING` is how Mercurial marks a bookmark that has diverged. It sends none, and refuses a bundle that has one. */
export const isDivergent = (name: ByteString): boolean => name.includes("@") && !name.endsWith("@")

/**
 * The name of this library's part for diverged bookmarks, which is laid out like `bookmarks`. Mercurial skips it, since
 * its name is in lower case.
 */
export const divergentBookmarksPartName = "revlog:divergent-bookmarks"

export const noBookmark = "f".repeat(2 * nodeSize) as Node

const recordsIn = <A>(bytes: Uint8Array, size: number, parse: (at: number) => A | undefined): Array<A> | undefined => {
  if (bytes.length % size !== 0) return undefined
  const records = Array.from({ length: bytes.length / size }, (_, at) => parse(at * size))
  return records.every((it) => it !== undefined) ? records : undefined
}

export const parseNodes = (bytes: Uint8Array): Array<Node> | undefined =>
  recordsIn(bytes, nodeSize, (at) => nodeAt(bytes, at))

export const formatNodes = (nodes: ReadonlyArray<Node>): Uint8Array => hexToBytes(nodes.join(""))

export const parsePhases = (bytes: Uint8Array): Array<PhaseHead> | undefined =>
  recordsIn(bytes, 4 + nodeSize, (at): PhaseHead | undefined => {
    const phase = phaseNumbered(createView(bytes).getInt32(at))
    return phase && [phase, nodeAt(bytes, at + 4)]
  })

export const formatPhases = (heads: ReadonlyArray<PhaseHead>): Uint8Array =>
  concatUint8Arrays(heads.flatMap(([phase, node]) => [int32(phaseNames.indexOf(phase)), hexToBytes(node)]))

export const parseBookmarks = (bytes: Uint8Array): Map<ByteString, Node | undefined> | undefined => {
  const bookmarks = new Map<ByteString, Node | undefined>()
  for (let at = 0; at < bytes.length;) {
    const nameAt = at + nodeSize + 2
    const end = nameAt > bytes.length ? Infinity : nameAt + createView(bytes).getUint16(at + nodeSize)
    if (end > bytes.length) return undefined
    const node = nodeAt(bytes, at)
    bookmarks.set(toByteString(bytes, nameAt, end), node === noBookmark ? undefined : node)
    at = end
  }
  return bookmarks
}

export const formatBookmarks = (bookmarks: Iterable<readonly [ByteString, Node]>): Uint8Array =>
  concatUint8Arrays(
    [...bookmarks]
      .filter(([name]) => name.length < 2 ** 16)
      .flatMap(([name, node]) => [hexToBytes(node), int32(name.length).subarray(2), toBytes(name)])
  )
