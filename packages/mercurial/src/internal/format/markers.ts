/** `obsstore` is a version byte, and then obsolescence markers. Each says that a changeset was replaced or discarded. */
import { bytesToHex, createView, hexToBytes } from "@noble/hashes/utils.js"
import * as Layout from "@revlog/core/layout"
import { concatUint8Arrays } from "uint8array-extras"
import { toBytes, toByteString } from "./ByteString.js"
import { isNode } from "./Parsed.js"

export const markersFile = "obsstore"

export interface Marker {
  /** The node of the changeset that it makes obsolete. */
  readonly predecessor: string
  readonly bytes: Uint8Array
  readonly version: number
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
    markers.push({ predecessor: bytesToHex(nodeAt(0)), bytes: marker, version: file[0]! })
    at += shape.size
  }
  return { markers, problem: undefined }
}

/** A marker's length fields hold no more. */
const maxField = 255

/** Version 0 keeps the date and the parents among the metadata, as `key:value` between NULs. */
const fromVersion0 = (marker: Uint8Array): { readonly bytes: Uint8Array; readonly isCut: boolean } => {
  const { successors, flags } = v0.get(createView(marker), 0)
  const end = v0.size + (1 + successors) * nodeSize
  const items = toByteString(marker, end).split("\0").filter(Boolean)
  const metadata = new Map(items.sort().map((item) => /^([^:]*):?(.*)$/s.exec(item)!.slice(1) as [string, string]))
  const [seconds = 0, zone = 0] = metadata.get("date")?.split(" ").map(Number) ?? []
  const parents = ["p1", "p2"].flatMap((key) => metadata.get(key) ?? [])
  const hasParents = (parents.length > 0 || metadata.has("p0")) && parents.every(isNode)
  const given = [...metadata].filter(([key]) => !/^(date|p1|p2)$/.test(key))
  const fields = given.slice(0, maxField).flatMap((pair) => pair.map((it) => it.slice(0, maxField)))
  const bytes = concatUint8Arrays([
    new Uint8Array(v1.size),
    marker.subarray(v0.size, end),
    hexToBytes(hasParents ? parents.join("") : ""),
    Uint8Array.from(fields, ({ length }) => length),
    toBytes(fields.join(""))
  ])
  const time = new Uint8Array(8)
  createView(time).setFloat64(0, seconds || 0)
  v1.set(createView(bytes), 0, {
    size: bytes.length,
    time,
    zone: Math.floor(zone / 60) & 0xffff,
    flags: flags & ~hasWideNodes,
    successors,
    parents: hasParents ? parents.length : parentsUnknown,
    metadata: fields.length / 2
  })
  return { bytes, isCut: fields.join("") !== given.flat().join("") }
}

/** A marker in version 1, which every Mercurial since 3.2 reads. `isCut` says that its metadata did not fit. */
export const inVersion1 = ({ bytes, version }: Marker): ReturnType<typeof fromVersion0> =>
  version === 0 ? fromVersion0(bytes) : { bytes, isCut: false }

/** Whether a marker of version 1 has the size that it claims, by which Mercurial's C parser finds the next. */
export const hasItsSize = (marker: Uint8Array): boolean => v1.get(createView(marker), 0).size === marker.length

/** The successors that a marker of version 1 names, and the parents of its predecessor if it records them. */
export const relativesIn = (marker: Uint8Array): Record<"successors" | "parents", Array<string>> => {
  const { flags, successors, parents } = v1.get(createView(marker), 0)
  const width = flags & hasWideNodes ? 32 : nodeSize
  const nodes = Array.from({ length: successors + (parents === parentsUnknown ? 0 : parents) }, (_, at) =>
    bytesToHex(marker.subarray(v1.size + (at + 1) * width, v1.size + (at + 2) * width))
  )
  return { successors: nodes.slice(0, successors), parents: nodes.slice(successors) }
}

export const formatMarkers = (markers: ReadonlyArray<Uint8Array>): Uint8Array =>
  concatUint8Arrays([Uint8Array.of(1), ...markers])
