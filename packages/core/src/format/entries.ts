import { ChunkMode } from "../chunk/chunk.js"
import * as Layout from "../layout/Layout.js"

const { bits, bytes, i32, struct, u16, u48, u64, u8 } = Layout

export const NODE_SIZE = 20
/** Lengths are signed 32-bit integers, and a chunk may be one byte longer than its text. */
export const MAX_TEXT_SIZE = 2 ** 31 - 2

const node = bytes(NODE_SIZE)
/** SHA-1 fills 20 of the 32 bytes. */
const wideNode = { ...node, size: 32 }
const placement = { offset: u48, flags: u16, chunkLength: i32, size: i32 }
const lineage = { p1: i32, p2: i32, node: wideNode }
const sidedata = { sidedataOffset: u64, sidedataLength: i32, modes: bits(u8, { chunk: 2, sidedata: 2 }) }

export const v0Entry = struct({ offset: i32, chunkLength: i32, base: i32, link: i32, p1: node, p2: node, node })
export const v1Entry = struct({ ...placement, base: i32, link: i32, ...lineage })
export const v2Entry = struct({ ...placement, base: i32, link: i32, ...lineage, ...sidedata }, { size: 96 })
export const changelogV2Entry = struct({ ...placement, ...lineage, ...sidedata, rank: i32 }, { size: 96 })

/** The fields of all layouts together. Each layout stores some, and implies the rest. */
export type StoredEntry = typeof v2Entry.schema.Type & { readonly rank: number }

/** Entries end to end, as an entry format needs to see them. */
export interface EntryTable {
  readonly view: DataView
  nodeOf(rev: number): Uint8Array
  /** -1 if there is none. */
  revOf(node: Uint8Array): number
}

/** Reads one field of the entry of `rev`, which starts at byte `at`. */
export type Column<A> = (table: EntryTable, at: number, rev: number) => A

type Columns = { readonly [K in Exclude<keyof StoredEntry, "node">]: Column<StoredEntry[K]> }

/** Makes every layout look like a `StoredEntry`. */
export interface EntryFormat {
  readonly size: number
  readonly nodeOffset: number
  readonly columns: Columns
  readonly write: (table: EntryTable, at: number, entry: StoredEntry) => void
}

const headerModes = { chunk: ChunkMode.header, sidedata: ChunkMode.header }

/** What a field is in a layout that lacks it. */
const implied = {
  flags: () => 0,
  size: () => -1,
  base: (_table, _at, rev) => rev,
  link: (_table, _at, rev) => rev,
  sidedataOffset: () => 0,
  sidedataLength: () => 0,
  modes: () => headerModes,
  rank: () => -1
} satisfies Partial<Columns>

const columnsOf = <A>(layout: Layout.Struct<A>): { readonly [K in keyof A]: Column<A[K]> } =>
  Object.fromEntries(
    Object.entries<Layout.Accessor<unknown>>(layout.fields).map(([name, { get }]) => [
      name,
      (table: EntryTable, at: number) => get(table.view, at)
    ])
  ) as unknown as { [K in keyof A]: Column<A[K]> }

export const v0Entries: EntryFormat = {
  size: v0Entry.size,
  nodeOffset: v0Entry.fields.node.offset,
  columns: {
    ...implied,
    ...columnsOf(v0Entry),
    p1: (table, at) => table.revOf(v0Entry.fields.p1.get(table.view, at)),
    p2: (table, at) => table.revOf(v0Entry.fields.p2.get(table.view, at))
  },
  write: (table, at, entry) =>
    v0Entry.set(table.view, at, { ...entry, p1: table.nodeOf(entry.p1), p2: table.nodeOf(entry.p2) })
}

type Required = Omit<StoredEntry, keyof typeof implied>

/** For the layouts whose fields are those of `StoredEntry` as they stand. */
const entriesOf = <A extends Required & Partial<StoredEntry>>(layout: Layout.Struct<A>): EntryFormat => ({
  size: layout.size,
  nodeOffset: layout.fields.node.offset,
  columns: { ...implied, ...columnsOf(layout) } as Columns,
  write: (table, at, entry) => layout.set(table.view, at, entry as A)
})

export const v1Entries: EntryFormat = entriesOf(v1Entry)
export const v2Entries: EntryFormat = entriesOf(v2Entry)
export const changelogV2Entries: EntryFormat = entriesOf(changelogV2Entry)
