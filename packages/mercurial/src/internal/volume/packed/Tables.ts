import { type StoreError, StoreFailure } from "@revlog/core"
import { lengthOf } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { clamp } from "effect/Number"
import { LRUCache } from "lru-cache"
import type { PackReader } from "../packs/PackReader.js"
import { sizes } from "../packs/sizes.js"
import type { State } from "./State.js"
import { type Block, checksumOf, type Entry, fromStored, missing, type StoredTable, type Table } from "./Table.js"

const idOf = ({ pack, offset }: Block): string => `${pack.name}/${offset}`

/** Finds entries: in the log, then in the recent table, then in the base. */
export class Tables {
  private readonly parsed = new LRUCache<string, Table>({ maxSize: sizes.tableCache })

  private firstNeeded: string | undefined

  constructor(
    private readonly packs: PackReader,
    /** Whether the log always has a key, if it exists. */
    readonly isTopLevel: (key: string) => boolean
  ) {}

  clear(): void {
    this.parsed.clear()
  }

  /** An entry, or `missing`, if the tables that tell have been read. */
  peekEntry({ table, recent, base }: State, key: string): Entry | undefined {
    const inLog = table.get(key)
    if (inLog || this.isTopLevel(key)) return inLog ?? missing
    for (const block of [recent, base.findLast(({ firstKey }) => firstKey <= key)]) {
      const found = block && this.peek(block)
      if (block && (!found || found.has(key))) return found?.get(key)
    }
    return missing
  }

  find(state: State, key: string): Effect.Effect<Entry | undefined, StoreError> {
    const [{ recent, base }, known] = [state, this.peekEntry(state, key)]
    if (known) return Effect.succeed(known)

    // Both at once, since each may be a round trip.
    const blocks = [recent, base.findLast(({ firstKey }) => firstKey <= key)].filter((it) => it !== undefined)
    const ahead = this.readAhead(base, blocks.at(-1))
    return Effect.map(
      Effect.andThen(
        ahead,
        Effect.suspend(() => this.read(blocks))
      ),
      (tables) => tables.find((it) => it.has(key))?.get(key)
    )
  }

  /** The keys that have changed since the base, removed ones too, and the top-level keys. */
  sinceBase({ table, recent }: State): Effect.Effect<Table, StoreError> {
    return Effect.map(this.read(recent ? [recent] : []), ([older = []]) => new Map([...older, ...table]))
  }

  /** The keys that exist and start with `prefix`. */
  under({ table, recent, base }: State, prefix: string): Effect.Effect<Table, StoreError> {
    const mayHold = ({ firstKey }: Block, at: number): boolean =>
      firstKey.startsWith(prefix) || (firstKey < prefix && (at + 1 === base.length || base[at + 1]!.firstKey > prefix))
    return Effect.map(this.read([...base.filter(mayHold), ...(recent ? [recent] : [])]), (tables) => {
      const found = new Map<string, Entry>()
      for (const one of [...tables, table])
        for (const [key, entry] of one)
          if (entry.files.size === 0) found.delete(key)
          else if (key.startsWith(prefix)) found.set(key, entry)
      return found
    })
  }

  /** A reader that needs a second block of the base is likely to stay, so it gets them all, and later lookups cost no request. */
  private readAhead(base: ReadonlyArray<Block>, block: Block | undefined): Effect.Effect<void, StoreError> {
    if (!block || !base.includes(block) || this.peek(block)) return Effect.void
    this.firstNeeded ??= idOf(block)
    const isWanted = this.firstNeeded !== idOf(block) && lengthOf(base) <= sizes.packCache / 2
    return isWanted ? this.packs.prefetch(base) : Effect.void
  }

  private read(blocks: ReadonlyArray<Block>): Effect.Effect<Array<Table>, StoreError> {
    const known = blocks.map((block) => this.peek(block))
    const missing = blocks.filter((_, at) => !known[at])
    if (missing.length === 0) return Effect.succeed(known as Array<Table>)
    return Effect.flatMap(this.packs.read(missing), (parts) => {
      let next = 0
      return Effect.forEach(blocks, (block, at) =>
        known[at] ? Effect.succeed(known[at]) : this.parse(block, parts[next++]!)
      )
    })
  }

  private peek(block: Block): Table | undefined {
    return this.parsed.get(idOf(block))
  }

  private parse(block: Block, bytes: Uint8Array): Effect.Effect<Table, StoreFailure> {
    return Effect.try({
      try: () => this.peek(block) ?? this.keep(block, decodeBlock(block, bytes)),
      catch: (cause) => {
        const detail = `The table at its byte ${block.offset} is damaged. Restore it from an earlier version or a copy.`
        return new StoreFailure({ key: this.packs.folder.keyOf(block.pack.name), reason: "Damaged", detail, cause })
      }
    })
  }

  private keep(block: Block, table: Table): Table {
    this.parsed.set(idOf(block), table, { size: clamp(block.length, { minimum: 1, maximum: this.parsed.maxSize }) })
    return table
  }
}

const decodeBlock = ({ pack, checksum }: Block, bytes: Uint8Array): Table => {
  if (checksumOf(bytes) !== checksum) throw new Error("its checksum does not match")
  return fromStored(JSON.parse(new TextDecoder().decode(bytes)) as StoredTable, pack)
}
