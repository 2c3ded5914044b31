/**
 * A table says, for some keys, where the bytes of their files lie. This is a stored format: see
 * docs/internals/volume.md.
 */
import { nodeOf, nullNode } from "@revlog/core"
import type { Content, Extent, Pack, Patch } from "../packs/Content.js"
import { parsePackName } from "../packs/packNames.js"

/** A key and its companions. One without files has been removed, and hides what older tables say of the key. */
export interface Entry {
  readonly version: string
  readonly generation: string
  readonly files: ReadonlyMap<string, Content>
}

export const missing: Entry = { version: "", generation: "", files: new Map() }

/** Keys and files go by their paths from the volume's folder, so that the folder can be moved. */
export type Table = ReadonlyMap<string, Entry>

/** A table in a pack. */
export interface Block extends Extent {
  readonly firstKey: string
  readonly checksum: string
}

/** An extent is three numbers, the first of them the pack's place in `packs`. The key's own file has an empty name. */
type StoredFile = readonly [name: string, extents: ReadonlyArray<number>, patches?: ReadonlyArray<Patch>]

/** The generation is empty if it is the version. */
type Row = readonly [key: string, version: string, generation: string, ...files: ReadonlyArray<StoredFile>]

export interface StoredTable {
  /** `null` is the pack that holds the table, whose size is not known while the table is written. */
  readonly packs: ReadonlyArray<readonly [name: string, size: number] | null>
  readonly rows: ReadonlyArray<Row>
}

export const checksumOf = (bytes: Uint8Array): string => nodeOf(bytes, nullNode, nullNode).slice(0, 16)

// Every commit runs these for each key in the log, and `flatMap` and spreads would take most of its time.
export const extentsOf = ({ files }: Entry): ReadonlyArray<Extent> => {
  let all: ReadonlyArray<Extent> | undefined
  for (const { extents } of files.values()) all = all ? all.concat(extents) : extents
  return all ?? []
}

export const mapFiles = ({ version, generation, files }: Entry, map: (content: Content) => Content): Entry => {
  const mapped = new Map<string, Content>()
  files.forEach((content, name) => mapped.set(name, map(content)))
  return { version, generation, files: mapped }
}

/** About how many bytes an entry takes in a table. */
export const rowSize = (key: string, { files }: Entry): number => {
  let size = key.length + 32
  for (const { extents, patches } of files.values()) size += 24 * extents.length + 16 * patches.length
  return size
}

/** Whatever is still in memory must lie in the pack that is to hold the table. */
export const toStored = (table: Iterable<readonly [string, Entry]>): StoredTable => {
  const places = new Map<string, number>()
  const packs: Array<StoredTable["packs"][number]> = []
  const placeOf = ({ name, size, bytes }: Pack): number =>
    places.get(name) ?? places.set(name, packs.push(bytes ? null : [name, size]) - 1).get(name)!

  const rows: Array<Row> = []
  for (const [key, { version, generation, files }] of table) {
    const row: [...Row] = [key, version, generation === version ? "" : generation]
    files.forEach(({ extents, patches }, file) => {
      const [name, numbers] = [file === key ? "" : file, new Array<number>()]
      for (const { pack, offset, length } of extents) numbers.push(placeOf(pack), offset, length)
      row.push(patches.length > 0 ? [name, numbers, patches] : [name, numbers])
    })
    rows.push(row)
  }
  return { packs, rows }
}

/** For a table whose checksum has matched. Throws if it is malformed all the same. */
export const fromStored = ({ packs: named, rows }: StoredTable, holder: Pack): Table => {
  const packs = named.map((pack) => (pack ? storedPack(...pack) : holder))
  const contentOf = ([, numbers, patches = []]: StoredFile): Content => ({
    extents: Array.from({ length: numbers.length / 3 }, (_, at) => {
      const [pack, offset, length] = [packs[numbers[3 * at]!]!, numbers[3 * at + 1]!, numbers[3 * at + 2]!]
      if (!(offset >= 0 && length > 0 && offset + length <= pack.size))
        throw new Error("an extent lies outside its pack")
      return { pack, offset, length }
    }),
    patches
  })
  return new Map(
    rows.map(([key, version, generation, ...files]) => [
      key,
      { version, generation: generation || version, files: new Map(files.map((it) => [it[0] || key, contentOf(it)])) }
    ])
  )
}

export const storedPack = (name: string, size: number): Pack => {
  if (!parsePackName(name)) throw new Error("it names something that is no pack")
  return { name, size, bytes: undefined }
}
