/** The revisions in a stage. This is a part of the intent's format. */
import type { ByteRange, Node, StoreError } from "@revlog/core"
import * as Layout from "@revlog/core/layout"
import * as Effect from "effect/Effect"
import { toBinary, toBytes } from "../texts/binary.js"
import type { ReadRange } from "./Stage.js"

export interface StagedRevision {
  readonly node: Node
  readonly p1: Node
  readonly p2: Node
  readonly base: Node
  /** The place of its changeset among those in the stage. */
  readonly link: number
  readonly isCensored: boolean
  readonly delta: Uint8Array
}

const { bytes, struct, u8, u32 } = Layout

const digits = 40

/** The nodes are in hex. The delta follows. */
const header = struct({ nodes: bytes(4 * digits), link: u32, isCensored: u8, size: u32 })

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length)

export const headerOf = ({ node, p1, p2, base, link, isCensored, delta }: StagedRevision): Uint8Array => {
  const written = new Uint8Array(header.size)
  const nodes = toBytes(node + p1 + p2 + base)
  header.set(viewOf(written), 0, { nodes, link, isCensored: Number(isCensored), size: delta.length })
  return written
}

/** The first records of a run: as many as lie within `room` bytes, and at least one. `end` is where the rest starts. */
export const readRecords: (
  read: ReadRange,
  run: ByteRange,
  room: number
) => Effect.Effect<{ readonly records: Array<StagedRevision>; readonly end: number }, StoreError> = Effect.fnUntraced(
  function* (read: ReadRange, { start, end }: ByteRange, room: number) {
    let piece = yield* read({ start, end: Math.max(start + header.size, Math.min(end, start + room)) })
    const first = header.size + header.get(viewOf(piece), 0).size
    if (first > piece.length) piece = yield* read({ start, end: start + first })
    const view = viewOf(piece)
    const records: Array<StagedRevision> = []
    let at = 0
    while (at + header.size <= piece.length) {
      const { nodes, link, isCensored, size } = header.get(view, at)
      if (at + header.size + size > piece.length) break
      const hex = toBinary(nodes)
      const [node, p1, p2, base] = [0, 1, 2, 3].map((it) => hex.slice(it * digits, (it + 1) * digits) as Node)
      const delta = piece.subarray(at + header.size, (at += header.size + size))
      records.push({ node: node!, p1: p1!, p2: p2!, base: base!, link, isCensored: isCensored === 1, delta })
    }
    return { records, end: start + at }
  }
)
