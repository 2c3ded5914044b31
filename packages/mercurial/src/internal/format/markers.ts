/** `obsstore` is a version byte, and then obsolescence markers. Each says that a changeset was replaced or discarded. */
import { bytesToHex, createView } from "@noble/hashes/utils.js"
import * as Layout from "@revlog/core/layout"

export const markersFile = "obsstore"

export interface Marker {
  /** The node of the changeset that it makes obsolete. */
  readonly predecessor: string
  readonly bytes: Uint8Array
}

/** The markers before the first that cannot be read, and what is wrong with that one. */
export interface Markers {
  readonly markers: ReadonlyArray<Marker>
  readonly problem: string | undefined
}

const { u8, u16, u32, bytes, struct } = Layout

const nodeSize = 20
const hasWideNodes = 0x2
const parentsUnknown = 3

const v0 = struct({ successors: u8, metadataSize: u32, flags: u8 })
const v1 = struct({ size: u32, time: bytes(8), zone: u16, flags: u16, successors: u8, parents: u8, metadata: u8 })

/** The predecessor follows the fixed part, and the successors follow it. */
interface Shape {
  readonly size: number
  readonly successors: number
}

const shapeOfV0 = (view: DataView, at: number): Shape => {
  const { successors, metadataSize } = v0.get(view, at)
  return { size: v0.size + (1 + successors) * nodeSize + metadataSize, successors }
}

/** Mercurial goes by the counts, and not by the size that the marker claims. */
const shapeOfV1 = (view: DataView, at: number): Shape => {
  const { flags, successors, parents, metadata } = v1.get(view, at)
  const nodes = 1 + successors + (parents === parentsUnknown ? 0 : parents)
  const lengthsAt = v1.size + nodes * (flags & hasWideNodes ? 32 : nodeSize)
  let size = lengthsAt + 2 * metadata
  for (let i = 0; i < 2 * metadata && at + size <= view.byteLength; i++) size += view.getUint8(at + lengthsAt + i)
  return { size, successors }
}

const versions = [
  { fixedSize: v0.size, shapeOf: shapeOfV0 },
  { fixedSize: v1.size, shapeOf: shapeOfV1 }
]

export const parseMarkers = (file: Uint8Array = new Uint8Array()): Markers => {
  const markers: Array<Marker> = []
  const version = versions[file.length > 1 ? file[0]! : 0]
  if (!version) return { markers, problem: `it has the unknown version ${file[0]}` }
  const view = createView(file)
  for (let at = 1; at < file.length;) {
    const shape = at + version.fixedSize <= file.length ? version.shapeOf(view, at) : undefined
    if (!shape || at + shape.size > file.length) return { markers, problem: `it ends within the marker at byte ${at}` }
    const marker = file.subarray(at, at + shape.size)
    const nodeAt = (place: number): Uint8Array =>
      marker.subarray(version.fixedSize + place * nodeSize).subarray(0, nodeSize)
    for (let successor = 1; successor <= shape.successors; successor++) {
      if (nodeAt(successor).every((byte) => byte === 0))
        return { markers, problem: `the marker at byte ${at} has the null node for a successor` }
    }
    markers.push({ predecessor: bytesToHex(nodeAt(0)), bytes: marker })
    at += shape.size
  }
  return { markers, problem: undefined }
}
