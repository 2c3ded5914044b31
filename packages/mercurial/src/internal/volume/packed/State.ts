/**
 * What the log holds: the whole state of a packed volume, or where to find it. This is a stored format: see
 * docs/internals/volume.md.
 */
import * as Result from "#effect/Result"
import { Natural, Tuple } from "#effect/schema"
import * as Schema from "effect/Schema"
import { concatUint8Arrays } from "uint8array-extras"
import { toBytes, toByteString } from "../../format/ByteString.js"
import { type Content, type Extent, joinExtents, lengthInMemory, memoryPack } from "../packs/Content.js"
import {
  type Block,
  checksumOf,
  type Entry,
  extentsOf,
  fromStored,
  mapFiles,
  storedPack,
  type StoredTable,
  type Table,
  toStored
} from "./Table.js"

const Header = Schema.Struct({
  /** Tells this volume from one that was removed from the same place. */
  id: Schema.optional(Schema.String),
  /** Counts the writes of the log. It is 0 before the first. */
  sequence: Natural,
  /** Changes with the files, and with the places of their bytes. */
  contentId: Schema.String,
  /** No pack of an earlier epoch may be linked any more, so one that is unlinked can be deleted. */
  fence: Natural,
  /** Whether packs from before the fence may still hold bytes that were erased. */
  isErasing: Schema.Boolean,
  /**
   * The last write of each recent writer, newest first. It tells whether a write whose reply was lost has landed, and
   * how many writers compete.
   */
  writers: Schema.Array(Tuple([Schema.String, Natural, Natural])),
  /** Who has asked the others to wait, and for how many milliseconds after each write of the log. */
  lease: Schema.NullOr(Tuple([Schema.String, Natural])),
  /** What transactions have done since the base was written: the packs that they linked, and those that they took bytes from. */
  sinceBase: Schema.Struct({ linked: Natural, released: Schema.Array(Schema.String), releasedBytes: Natural })
})

const StoredBlock = Tuple([Schema.String, Schema.String, Natural, Natural, Natural, Schema.String])

const Stored = Schema.Struct({
  ...Header.fields,
  recent: Schema.NullOr(StoredBlock),
  base: Schema.Array(StoredBlock),
  table: Schema.Unknown
})

const decodeStored = Schema.decodeUnknownSync(Stored)

type Header = typeof Header.Type

export interface State extends Header {
  /** The top-level keys, and those that have changed since the last checkpoint. Their latest bytes are in the log itself. */
  readonly table: Table
  /** The other keys that have changed since the base. Its pack holds their bytes from before that checkpoint. */
  readonly recent: Block | undefined
  /** All other keys, in order. */
  readonly base: ReadonlyArray<Block>
}

export const emptyState: State = {
  sequence: 0,
  contentId: "",
  fence: 0,
  isErasing: false,
  writers: [],
  lease: null,
  sinceBase: { linked: 0, released: [], releasedBytes: 0 },
  table: new Map(),
  recent: undefined,
  base: []
}

export const logVersion = 1

/** What the log holds while the volume is being removed. */
export const removalMark: Uint8Array = toBytes("revlog removed 1\n")

/** Copies all that is in memory into one array, file by file. */
const gather = (table: Table): { readonly table: Table; readonly bytes: Uint8Array } => {
  let size = 0
  for (const entry of table.values()) size += lengthInMemory(extentsOf(entry))
  const bytes = new Uint8Array(size)

  const pack = memoryPack(bytes)
  let end = 0
  const move = (extent: Extent): Extent => {
    const { pack: from, offset, length } = extent
    if (!from.bytes) return extent
    bytes.set(from.bytes.subarray(offset, offset + length), end)
    return { pack, offset: (end += length) - length, length }
  }
  const moveAll = ({ extents, patches }: Content): Content => ({ extents: joinExtents(extents.map(move)), patches })
  const gathered = new Map<string, Entry>()
  table.forEach((entry, key) => gathered.set(key, mapFiles(entry, moveAll)))
  return { table: gathered, bytes }
}

const storedBlock = ({ firstKey, pack, offset, length, checksum }: Block): typeof StoredBlock.Type => [
  firstKey,
  pack.name,
  pack.size,
  offset,
  length,
  checksum
]

const blockOf = ([firstKey, name, size, offset, length, checksum]: typeof StoredBlock.Type): Block => ({
  firstKey,
  pack: storedPack(name, size),
  offset,
  length,
  checksum
})

/** Encodes a state. It also gives the state as a reader will decode it, which keeps no other memory alive. */
export const encodeState = (given: State): { readonly bytes: Uint8Array; readonly state: State } => {
  const { table, bytes } = gather(given.table)
  const stored: typeof Stored.Type = {
    ...given,
    recent: given.recent ? storedBlock(given.recent) : null,
    base: given.base.map(storedBlock),
    table: toStored(table)
  }
  const body = concatUint8Arrays([new TextEncoder().encode(`${JSON.stringify(stored)}\n`), bytes])
  return {
    bytes: concatUint8Arrays([toBytes(`revlog log ${logVersion} ${checksumOf(body)}\n`), body]),
    state: { ...given, table }
  }
}

/** Fails with the number of a version that is too new, or with what is wrong. */
export const decodeState = (bytes: Uint8Array): Result.Result<State, number | string> => {
  const [line, version, checksum] = /^revlog log (\d+) (\S*)\n?/.exec(toByteString(bytes.subarray(0, 64))) ?? []
  if (line === undefined) return Result.fail("its first line is wrong")
  if (Number(version) !== logVersion) return Result.fail(Number(version))
  const body = bytes.subarray(line.length)
  if (checksumOf(body) !== checksum) return Result.fail("its checksum does not match")
  try {
    const end = body.indexOf(10) + 1
    const { recent, base, table, ...header } = decodeStored(JSON.parse(new TextDecoder().decode(body.subarray(0, end))))
    for (const name of header.sinceBase.released) storedPack(name, 0)
    return Result.succeed({
      ...header,
      recent: recent ? blockOf(recent) : undefined,
      base: base.map(blockOf),
      table: fromStored(table as StoredTable, memoryPack(new Uint8Array(body.subarray(end))))
    })
  } catch {
    return Result.fail("it is malformed")
  }
}
