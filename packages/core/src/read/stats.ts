import * as Effect from "effect/Effect"
import { encodeDocket, PARTS } from "../format/docket.js"
import { hasGeneralDelta, isInline } from "../format/header.js"
import type { Info, RevisionStats, Stats } from "../revlog/api.js"
import type { ReadError } from "../revlog/RevlogError.js"
import { sizesOf } from "../storage/Container.js"
import type { View } from "../storage/History.js"
import { Scan } from "./Scan.js"
import type { TextReader } from "./TextReader.js"

export const infoOf = ({ container, extent, exists, found, snapshot, damage }: View): Info => {
  const { key, header, docket, files } = container
  const sizes = sizesOf(container, extent)
  const parts = PARTS.filter((part) => found[part] !== undefined).map((part) => ({
    file: files[part]!,
    size: sizes[part]
  }))
  return {
    format: header.format.name,
    inline: isInline(header),
    generalDelta: hasGeneralDelta(header),
    docketSizes: docket?.sizeBits,
    version: snapshot.version,
    files:
      docket && exists ? [{ file: key, size: encodeDocket(header.format.version, docket).length }, ...parts] : parts,
    damage
  }
}

const statsOfRevision = (reader: TextReader, rev: number): RevisionStats => {
  const { index, chains } = reader.history
  const chain = chains.of(rev)
  reader.work += index.chunkLength(rev)
  return {
    rev,
    size: index.size(rev) < 0 ? reader.storedText(rev).bytes.length : index.size(rev),
    chunkLength: index.chunkLength(rev),
    kind: chain.root === rev ? "full" : chain.snapshot === rev ? "snapshot" : "delta",
    chainLength: chain.length,
    chainBytes: chain.bytes,
    span: index.chunkEnd(rev) - index.offset(chain.root),
    compression: reader.chunks.compression(rev)
  }
}

export const statsOf: (view: View) => Effect.Effect<Stats, ReadError> = Effect.fnUntraced(function* (view) {
  const revisions: Array<RevisionStats> = []
  const scan = new Scan(view, undefined, statsOfRevision)
  while (!scan.isDone) revisions.push(...(yield* scan.next()))
  const total = (items: ReadonlyArray<{ readonly size: number }>): number =>
    items.reduce((sum, { size }) => sum + size, 0)
  return { textBytes: total(revisions), storedBytes: total(infoOf(view).files), revisions }
})
