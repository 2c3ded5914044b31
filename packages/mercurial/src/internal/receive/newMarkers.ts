import * as Result from "#effect/Result"
import { toByteString } from "../format/ByteString.js"
import { hasItsSize, inVersion1, type Marker, parseMarkers } from "../format/markers.js"
import type { Parsed } from "../format/Parsed.js"

/** Markers in version 1, each once, by their bytes. */
const distinct = (markers: ReadonlyArray<Marker>): Parsed<Map<string, Marker>> => {
  const found = new Map<string, Marker>()
  for (const marker of markers) {
    const { bytes, isCut } = inVersion1(marker)
    if (isCut) return Result.fail("a marker of version 0 has more metadata than version 1 can hold")
    found.set(toByteString(bytes), { ...marker, bytes, version: 1 })
  }
  return Result.succeed(found)
}

/** Those of some lists of markers that an `obsstore` lacks, in version 1. */
export const newMarkers = (
  file: Uint8Array | undefined,
  lists: ReadonlyArray<Uint8Array> = []
): Parsed<Array<Marker>> => {
  const parsed = lists.map((list) => parseMarkers(list))
  const [problem] = parsed.flatMap(({ problem }) => problem ?? [])
  if (problem !== undefined) return Result.fail(`its list of markers cannot be read: ${problem}`)
  const given = parsed.flatMap(({ markers }) => markers)
  if (given.length === 0) return Result.succeed([])
  if (given.some(({ bytes, version }) => version === 1 && !hasItsSize(bytes)))
    return Result.fail("a marker does not have the size that it claims")
  return Result.flatMap(distinct(parseMarkers(file).markers), (stored) =>
    Result.map(distinct(given), (markers) => [...markers].flatMap(([id, marker]) => (stored.has(id) ? [] : [marker])))
  )
}
