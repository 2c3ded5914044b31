/** The payloads of the parts that name changesets. Each parser gives `undefined` for bytes that are not such a list. */
import type { Node } from "@revlog/core"
import type { Repository } from "@revlog/mercurial"
import { type ByteString, toBytes } from "@revlog/mercurial/internal"
import { Buffer } from "node:buffer"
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

const noBookmark = "f".repeat(2 * nodeSize)

const recordsIn = <A>(bytes: Buffer, size: number, parse: (at: number) => A | undefined): Array<A> | undefined => {
  if (bytes.length % size !== 0) return undefined
  const records = Array.from({ length: bytes.length / size }, (_, at) => parse(at * size))
  return records.every((it) => it !== undefined) ? records : undefined
}

export const parseNodes = (bytes: Buffer): Array<Node> | undefined =>
  recordsIn(bytes, nodeSize, (at) => nodeAt(bytes, at))

export const parsePhases = (bytes: Buffer): Array<PhaseHead> | undefined =>
  recordsIn(bytes, 4 + nodeSize, (at): PhaseHead | undefined => {
    const phase = phaseNumbered(bytes.readInt32BE(at))
    return phase && [phase, nodeAt(bytes, at + 4)]
  })

export const formatPhases = (heads: ReadonlyArray<PhaseHead>): Uint8Array =>
  Buffer.concat(heads.flatMap(([phase, node]) => [int32(phaseNames.indexOf(phase)), Buffer.from(node, "hex")]))

export const parseBookmarks = (bytes: Buffer): Map<ByteString, Node | undefined> | undefined => {
  const bookmarks = new Map<ByteString, Node | undefined>()
  for (let at = 0; at < bytes.length;) {
    const nameAt = at + nodeSize + 2
    const end = nameAt > bytes.length ? Infinity : nameAt + bytes.readUInt16BE(at + nodeSize)
    if (end > bytes.length) return undefined
    const node = nodeAt(bytes, at)
    bookmarks.set(bytes.toString("latin1", nameAt, end), node === noBookmark ? undefined : node)
    at = end
  }
  return bookmarks
}

export const formatBookmarks = (bookmarks: Iterable<readonly [ByteString, Node]>): Uint8Array =>
  Buffer.concat(
    [...bookmarks]
      .filter(([name]) => name.length < 2 ** 16)
      .flatMap(([name, node]) => [Buffer.from(node, "hex"), int32(name.length).subarray(2), toBytes(name)])
  )
