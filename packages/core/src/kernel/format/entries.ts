import { ChunkMode } from "../chunk/chunk.js"
import {
  type Accessor,
  bits,
  bytes,
  i32From,
  mapValues,
  rangeCheckOf,
  struct,
  type Struct,
  u16,
  u48,
  u64,
  u8
} from "../layout/fields.js"

export const NODE_SIZE = 20
export const NULL_NODE = "0".repeat(2 * NODE_SIZE)
/** Lengths are signed 32-bit integers, and a chunk may be one byte longer than its text. */
export const MAX_TEXT_SIZE = 2 ** 31 - 2

const length = i32From(0)
/** -1 is none, or unknown. */
const orNone = i32From(-1)
const node = bytes(NODE_SIZE)
/** SHA-1 fills 20 of the 32 bytes. */
const wideNode = { ...node, size: 32 }
const placement = { offset: u48, flags: u16, chunkLength: length, size: orNone }
const references = { base: orNone, link: orNone }
const descent = { p1: orNone, p2: orNone, node: wideNode }
const sidedata = { sidedataOffset: u64, sidedataLength: length, modes: bits(u8, { chunk: 2, sidedata: 2 }) }

export const v0Entry = struct({ offset: length, chunkLength: length, ...references, p1: node, p2: node, node })
export const v1Entry = struct({ ...placement, ...references, ...descent })
export const v2Entry = struct({ ...placement, ...references, ...descent, ...sidedata }, 96)
export const changelogV2Entry = struct({ ...placement, ...descent, ...sidedata, rank: orNone }, 96)

/** The fields of all layouts together. Each layout stores some, and implies the rest. */
export type StoredEntry = ReturnType<typeof v2Entry.get> & { readonly rank: number }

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

type Offsets = Readonly<Record<"offset" | "flags" | "chunkLength" | "size" | "base" | "link" | "p1" | "p2", number>>

/** Makes every layout look like a `StoredEntry`. */
export interface EntryFormat {
  readonly size: number
  readonly nodeOffset: number
  readonly columns: Columns
  /** The offsets of the most used fields, if all of them are plain integers in the entry. */
  readonly offsets: Offsets | undefined
  /** A fast check that the entry at byte `at` would pass the format's codec. */
  readonly isInRange: (view: DataView, at: number) => boolean
  readonly write: (table: EntryTable, at: number, entry: StoredEntry) => void
}

const headerModes = { chunk: ChunkMode.header, sidedata: ChunkMode.header }

/** The value of each field in a layout that lacks it. */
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

const columnsOf = <A>(layout: Struct<A>): { readonly [K in keyof A]: Column<A[K]> } =>
  Object.fromEntries(
    Object.entries<Accessor<unknown>>(layout.fields).map(([name, { get }]) => [
      name,
      (table: EntryTable, at: number) => get(table.view, at)
    ])
  ) as unknown as { [K in keyof A]: Column<A[K]> }

export const v0Entries: EntryFormat = {
  size: v0Entry.size,
  nodeOffset: v0Entry.fields.node.offset,
  offsets: undefined,
  isInRange: rangeCheckOf(v0Entry),
  columns: {
    ...implied,
    ...columnsOf(v0Entry),
    p1: (table, at) => table.revOf(v0Entry.fields.p1.get(table.view, at)),
    p2: (table, at) => table.revOf(v0Entry.fields.p2.get(table.view, at))
  },
  write: (table, at, entry) =>
    v0Entry.set(table.view, at, { ...entry, p1: table.nodeOf(entry.p1), p2: table.nodeOf(entry.p2) })
}

/** The offsets of `v1`, with which `v2` begins. */
const sharedOffsets = mapValues<{ readonly offset: number }, number>(v1Entry.fields, ({ offset }) => offset) as Offsets

type Required = Omit<StoredEntry, keyof typeof implied>

/** For the layouts whose fields are those of `StoredEntry` as they stand. */
const entriesOf = <A extends Required & Partial<StoredEntry>>(layout: Struct<A>): EntryFormat => ({
  size: layout.size,
  nodeOffset: layout.fields.node.offset,
  offsets: "base" in layout.fields ? sharedOffsets : undefined,
  isInRange: rangeCheckOf(layout),
  columns: { ...implied, ...columnsOf(layout) } as Columns,
  write: (table, at, entry) => layout.set(table.view, at, entry as A)
})

export const v1Entries: EntryFormat = entriesOf(v1Entry)
export const v2Entries: EntryFormat = entriesOf(v2Entry)
export const changelogV2Entries: EntryFormat = entriesOf(changelogV2Entry)
