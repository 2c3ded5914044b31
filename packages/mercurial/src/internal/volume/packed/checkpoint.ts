/** Moves what the log holds into packs. Nothing shows until the state that it gives has been stored. */
import type { CommitError } from "@revlog/core"
import { lengthOf } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { byteOrder } from "../../format/ByteString.js"
import { applyPatches, type Content, type Extent, joinExtents, patchSize } from "../packs/Content.js"
import { sizes } from "../packs/sizes.js"
import type { Upload } from "../packs/Upload.js"
import { packsOf, planCompaction, type Thresholds, youngExtents } from "./compaction.js"
import type { PackedFiles } from "./PackedFiles.js"
import { emptyState, type State } from "./State.js"
import { type Block, checksumOf, type Entry, rowSize, type Table, toStored } from "./Table.js"

/** The log names each block of the base. */
const maxBlocks = 64

export interface Checkpoint {
  readonly state: State
  /** The packs that it has no use for any more. */
  readonly retired: ReadonlyArray<string>
  /** Whether another compaction would do more. */
  readonly isPartial: boolean
}

type Row = readonly [key: string, entry: Entry]

/** Gives the rows in order, with `moves` copied into the packs of `upload`. */
const copyExtents = Effect.fnUntraced(function* (
  { packs }: PackedFiles,
  upload: Upload,
  table: Table,
  moves: ReadonlySet<Extent>
): Effect.fn.Return<Array<Row>, CommitError> {
  const extents = [...moves]
  const bytesOf = new Map((yield* packs.read(extents)).map((bytes, at) => [extents[at]!, bytes]))

  const copy = Effect.fnUntraced(function* ({ extents: old, patches: all }: Content) {
    const extents: Array<Extent> = []
    let [start, patches] = [0, all]
    for (const extent of old) {
      const [bytes, end] = [bytesOf.get(extent), start + extent.length]
      const patched = bytes && patches.length > 0 ? applyPatches(new Uint8Array(bytes), start, patches) : bytes
      extents.push(...(patched ? yield* upload.append("nested", patched) : [extent]))
      if (patched) patches = patches.filter(([position]) => position < start || position + patchSize > end)
      start = end
    }
    return { extents: joinExtents(extents), patches }
  })

  const rows: Array<Row> = []
  for (const [key, entry] of [...table].sort(([a], [b]) => byteOrder(a, b))) {
    const files = new Map(entry.files)
    for (const [name, content] of entry.files)
      if (content.extents.some((extent) => moves.has(extent))) files.set(name, yield* copy(content))
    rows.push([key, { ...entry, files }])
  }
  return rows
})

const writeBlock = (upload: Upload, rows: ReadonlyArray<Row>): Effect.Effect<Block, CommitError> => {
  let checksum = ""
  const encode = (): Uint8Array => {
    const bytes = new TextEncoder().encode(`${JSON.stringify(toStored(rows))}\n`)
    checksum = checksumOf(bytes)
    return bytes
  }
  return Effect.map(upload.appendWhole("nested", encode), (extent) => ({
    ...extent,
    firstKey: rows[0]?.[0] ?? "",
    checksum
  }))
}

const sizeOf = (rows: Iterable<Row>): number => [...rows].reduce((sum, row) => sum + rowSize(...row), 0)

const inBlocks = (rows: ReadonlyArray<Row>): Array<Array<Row>> => {
  const blockSize = Math.max(sizes.block, sizeOf(rows) / maxBlocks)
  const blocks: Array<Array<Row>> = []
  let size = Infinity
  for (const row of rows) {
    if (size >= blockSize) size = (blocks.push([]), 0)
    blocks.at(-1)!.push(row)
    size += rowSize(...row)
  }
  return blocks
}

const topLevelOf = ({ tables }: PackedFiles, rows: ReadonlyArray<Row>): Table =>
  new Map(rows.filter(([key, { files }]) => tables.isTopLevel(key) && files.size > 0))

const nestedOf = ({ tables }: PackedFiles, rows: ReadonlyArray<Row>): Array<Row> =>
  rows.filter(([key]) => !tables.isTopLevel(key))

/** Writes the recent table and its bytes anew, as one pack. Gives `undefined` if a new base is due instead. */
export const writeRecent = Effect.fnUntraced(function* (
  files: PackedFiles,
  upload: Upload,
  state: State
): Effect.fn.Return<Checkpoint | undefined, CommitError> {
  const table = yield* files.tables.sinceBase(state)
  const moves = youngExtents(state, table, files.tables.isTopLevel)
  if (lengthOf(moves) + sizeOf(table) > sizes.recent) return undefined
  const rows = yield* copyExtents(files, upload, table, new Set(moves))
  const recent = yield* writeBlock(upload, nestedOf(files, rows))
  yield* upload.flush(["nested"], 1)
  const retired = state.recent ? [state.recent.pack.name] : []
  return { state: { ...state, table: topLevelOf(files, rows), recent }, retired, isPartial: false }
})

/** Writes a new base, and compacts. `fresh` are packs that have just been written, and are not copied again. */
export const writeBase = Effect.fnUntraced(function* (
  files: PackedFiles,
  upload: Upload,
  state: State,
  thresholds: Thresholds,
  fresh: ReadonlySet<string> = new Set()
): Effect.fn.Return<Checkpoint, CommitError> {
  const { tables } = files
  const table = yield* tables.under(state, "")
  const { moves, isPartial } = planCompaction(state, table, tables.isTopLevel, thresholds, fresh)

  const rows = yield* copyExtents(files, upload, table, moves)
  const base = yield* Effect.forEach(inBlocks(nestedOf(files, rows)), (block) => writeBlock(upload, block))
  yield* upload.flush(["nested"], 1)
  const next = { ...state, table: topLevelOf(files, rows), recent: undefined, base, sinceBase: emptyState.sinceBase }
  const needed = packsOf(next, new Map(rows))
  const before = new Set([...packsOf(state, table), ...state.sinceBase.released])
  return { state: next, retired: [...before].filter((name) => !needed.has(name)), isPartial }
})
