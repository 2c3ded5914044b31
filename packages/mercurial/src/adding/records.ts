/** The revisions in a stage. This is a part of the intent's format. */
import type { ByteRange, Node, StoreError } from "@revlog/core"
import * as Layout from "@revlog/core/layout"
import * as Effect from "effect/Effect"
import { toBinary, viewOf } from "../texts/binary.js"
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

const scratch = { header: new Uint8Array(header.size), nodes: new Uint8Array(4 * digits) }
const [scratchView, ascii] = [viewOf(scratch.header), new TextEncoder()]

/** It lasts until the next call. */
export const headerOf = ({ node, p1, p2, base, link, isCensored, delta }: StagedRevision): Uint8Array => {
  const { nodes } = scratch
  ascii.encodeInto(node + p1 + p2 + base, nodes)
  header.set(scratchView, 0, { nodes, link, isCensored: Number(isCensored), size: delta.length })
  return scratch.header
}

const nodeIn = (hex: string, at: number): Node => hex.slice(at * digits, (at + 1) * digits) as Node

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
      records.push({
        node: nodeIn(hex, 0),
        p1: nodeIn(hex, 1),
        p2: nodeIn(hex, 2),
        base: nodeIn(hex, 3),
        link,
        isCensored: isCensored === 1,
        delta: piece.subarray(at + header.size, (at += header.size + size))
      })
    }
    return { records, end: start + at }
  }
)
