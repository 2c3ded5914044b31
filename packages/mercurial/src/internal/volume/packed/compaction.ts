/** Which bytes a checkpoint copies into its own packs. Plain functions of a table. */
import { lengthOf } from "@revlog/core/internal"
import { type Extent, isInMemory, lengthInMemory, type Pack } from "../packs/Content.js"
import { parsePackName } from "../packs/packNames.js"
import { sizes } from "../packs/sizes.js"
import { packHeader } from "../packs/Upload.js"
import type { State } from "./State.js"
import { type Entry, extentsOf, rowSize, type Table } from "./Table.js"

type IsTopLevel = (key: string) => boolean

export interface Thresholds {
  /** A pack with a smaller share of live bytes is rewritten. */
  readonly minLiveShare: number
  /** Packs below this share of a full one are merged, once there are `smallPacks` of them. */
  readonly smallShare: number
  readonly smallPacks: number
}

export const routine: Thresholds = { minLiveShare: 0.8, smallShare: 1 / 16, smallPacks: 8 }
export const thorough: Thresholds = { minLiveShare: 0.95, smallShare: 1 / 4, smallPacks: 2 }

const isResident = (key: string, entry: Entry, isTopLevel: IsTopLevel): boolean =>
  isTopLevel(key) && extentsOf(entry).every(isInMemory) && lengthOf(extentsOf(entry)) <= sizes.resident

/** The extents that every checkpoint copies: those in the log, and those in the pack of the recent table. */
export const youngExtents = ({ recent }: State, table: Table, isTopLevel: IsTopLevel): Array<Extent> =>
  [...table].flatMap(([key, entry]) =>
    isResident(key, entry, isTopLevel)
      ? []
      : extentsOf(entry).filter((extent) => isInMemory(extent) || extent.pack.name === recent?.pack.name)
  )

/** Only a new base joins the extents in new packs, and frees released bytes. */
export const isBaseDue = ({ sinceBase: { linked, released, releasedBytes } }: State): boolean =>
  linked + released.length >= 64 || releasedBytes >= sizes.released

/** About how many bytes a checkpoint would take out of the log. */
export const pendingSize = ({ table }: State, isTopLevel: IsTopLevel): number => {
  let size = 0
  for (const [key, entry] of table) {
    if (!isTopLevel(key)) size += rowSize(key, entry)
    if (!isResident(key, entry, isTopLevel)) size += lengthInMemory(extentsOf(entry))
  }
  return size
}

/** The last extents of a file that are to become one. Each that stays is over twice the rest, so there are few. */
const tailToJoin = (extents: ReadonlyArray<Extent>, small: number, mayMove: (it: Extent) => boolean): Array<Extent> => {
  let [start, size] = [extents.length, 0]
  for (; start > 0; size += extents[--start]!.length) {
    const extent = extents[start - 1]!
    const isTooLong = size > 0 && extent.length > Math.max(2 * size, small)
    if (isTooLong || !mayMove(extent) || size + extent.length > sizes.maxPack / 2) break
  }
  return extents.length - start > 1 ? extents.slice(start) : []
}

export interface Compaction {
  readonly moves: ReadonlySet<Extent>
  /** Whether the budget was too small for all that the thresholds call for. */
  readonly isPartial: boolean
}

/** `table` has every key. Packs among `fresh` have just been uploaded, and stay as they are. */
export const planCompaction = (
  state: State,
  table: Table,
  isTopLevel: IsTopLevel,
  thresholds: Thresholds,
  fresh: ReadonlySet<string>
): Compaction => {
  const moves = new Set(youngExtents(state, table, isTopLevel))
  // The budget bounds its memory, and the pause of the commit that makes it.
  let [left, isPartial] = [2 * sizes.maxPack, false]
  const take = (extents: ReadonlyArray<Extent>): void => {
    const more = extents.filter((extent) => !moves.has(extent))
    if (lengthOf(more) > left) return void (isPartial = true)
    left -= lengthOf(more)
    for (const extent of more) moves.add(extent)
  }
  const mayMove = ({ pack }: Extent): boolean => !fresh.has(pack.name)

  const mayHoldErased = ({ pack, extents }: Usage): boolean =>
    parsePackName(pack.name)!.epoch < state.fence && packHeader.length + lengthOf(extents) < pack.size
  if (state.isErasing) for (const { extents } of usageOf(table).filter(mayHoldErased)) take(extents)

  // The changelog and the manifest come first, since every reader needs them.
  for (const lane of ["topLevel", "nested"] as const)
    for (const [key, { files }] of table)
      if (isTopLevel(key) === (lane === "topLevel"))
        for (const { extents } of files.values())
          if (extents.length > 1) take(tailToJoin(extents, sizes[`${lane}Extent`], mayMove))

  const rest = usageOf(table)
    .filter(({ pack }) => !fresh.has(pack.name))
    .map(({ pack, extents }) => ({ pack, extents: extents.filter((extent) => !moves.has(extent)) }))
    .filter(({ extents }) => extents.length > 0)
  const shareOf = ({ pack, extents }: Usage): number => lengthOf(extents) / pack.size
  const sparse = rest.filter((it) => shareOf(it) < thresholds.minLiveShare).sort((a, b) => shareOf(a) - shareOf(b))
  const small = rest.filter(({ pack }) => pack.size < thresholds.smallShare * sizes.maxPack)
  for (const { extents } of [...sparse, ...(small.length >= thresholds.smallPacks ? small : [])]) take(extents)
  return { moves, isPartial }
}

interface Usage {
  readonly pack: Pack
  /** The extents that files use. */
  readonly extents: Array<Extent>
}

const usageOf = (table: Table): Array<Usage> => {
  const packs = new Map<string, Usage>()
  for (const extent of [...table.values()].flatMap(extentsOf)) {
    const { pack } = extent
    if (isInMemory(extent)) continue
    const usage = packs.get(pack.name) ?? packs.set(pack.name, { pack, extents: [] }).get(pack.name)!
    usage.extents.push(extent)
  }
  return [...packs.values()]
}

/** The names of the packs that a state needs, given all of its keys. */
export const packsOf = ({ recent, base }: State, table: Table): Set<string> =>
  new Set([...usageOf(table), ...base, ...(recent ? [recent] : [])].map(({ pack }) => pack.name))
