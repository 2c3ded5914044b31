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

export const extentsOf = ({ files }: Entry): Array<Extent> => [...files.values()].flatMap(({ extents }) => extents)

export const mapFiles = (entry: Entry, map: (content: Content) => Content): Entry => ({
  ...entry,
  files: new Map([...entry.files].map(([name, content]) => [name, map(content)]))
})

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

  const rows = Array.from(table, ([key, { version, generation, files }]): Row => {
    const stored = Array.from(files, ([name, { extents, patches }]): StoredFile => {
      const numbers = extents.flatMap(({ pack, offset, length }) => [placeOf(pack), offset, length])
      return [name === key ? "" : name, numbers, ...(patches.length > 0 ? [patches] : [])] as unknown as StoredFile
    })
    return [key, version, generation === version ? "" : generation, ...stored]
  })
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
