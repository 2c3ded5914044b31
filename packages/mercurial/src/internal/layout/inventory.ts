/**
 * What the last copy left at its target. With it the next need not open the revlogs that have not changed on either
 * side, and can tell the bookmarks and phases that the source has changed from those that the target has.
 */
import * as Result from "#effect/Result"
import { fromJsonString, MapFromEntries, Tuple } from "#effect/schema"
import type { StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { retryStale } from "../store/retries.js"
import type { RepositoryLayout } from "./RepositoryLayout.js"

export const inventoryKey = (layout: RepositoryLayout): string => `${layout.folder}revlog-inventory.json`

const version = 1

const Strings = Schema.Array(Schema.String)

/** Pairs of a name and the store's version of that file. */
const Versions = Schema.Array(Tuple([Schema.String, Schema.String]))

export type Versions = typeof Versions.Type

const Row = Schema.Struct({
  /** The store's versions of the key, on each side. */
  source: Schema.String,
  target: Schema.String,
  /** The highest link of its revisions. */
  link: Schema.Int,
  /** Its files, for the fncache. */
  endings: Strings,
  /** By ending, in the stores that list them. */
  companions: Schema.optional(Schema.Struct({ source: Versions, target: Versions })),
  /** The blobs that its revisions point to. */
  blobs: Schema.optional(Strings)
})

export type Row = typeof Row.Type

/** The lines of `bookmarks` and `phaseroots` that copies from one source have written, or are about to. */
const Written = Schema.Struct({ source: Schema.String, bookmarks: Strings, phaseRoots: Strings })

export type Written = typeof Written.Type

const Inventory = Schema.Struct({
  /** A digest of where the copy came from and how it was made. Rows count only for the same. */
  origin: Schema.String,
  /** Only earlier releases leave it false. Revisions that link past the changelog are then that copy's leftovers. */
  isFinished: Schema.Boolean,
  /** Without this, the inventory says nothing about the target, and everything is compared. */
  written: Schema.optional(Written),
  /** The target's blobs that are known to have the right hash. */
  blobs: Schema.optional(Versions),
  /** By name, with one character for each byte. */
  revlogs: MapFromEntries(Schema.String, Row)
})

export type Inventory = typeof Inventory.Type

const Versioned = Schema.Struct({ version: Schema.Int })

const noInventory: Inventory = { origin: "", isFinished: true, revlogs: new Map() }

/** Parses an inventory. A damaged one counts as none. It fails with the version number if that is unknown. */
export const parseInventory = (bytes: Uint8Array | undefined): Result.Result<Inventory, number> => {
  const json = Option.getOrUndefined(
    Schema.decodeOption(fromJsonString(Schema.Unknown))(new TextDecoder().decode(bytes))
  )
  if (Schema.is(Versioned)(json) && json.version !== version) return Result.fail(json.version)
  return Result.succeed(Option.getOrElse(Schema.decodeUnknownOption(Inventory)(json), () => noInventory))
}

export const formatInventory = ({ origin, isFinished, written, blobs, revlogs }: Inventory): Uint8Array => {
  const rows = [...revlogs].map((row) => JSON.stringify(row)).sort()
  const head = JSON.stringify({ version, origin, isFinished, written, blobs }).slice(0, -1)
  return new TextEncoder().encode(`${head},"revlogs":[\n${rows.join(",\n")}\n]}\n`)
}

/** Whether an earlier release has left a copy to this store unfinished. The rows are not parsed, since there may be thousands. */
export const isUnfinishedCopy: (layout: RepositoryLayout) => Effect.Effect<boolean, StoreError> = Effect.fnUntraced(
  function* (layout: RepositoryLayout) {
    const snapshot = yield* layout.store.open(inventoryKey(layout))
    const size = Option.getOrElse(yield* snapshot.size(snapshot.key), () => 0)
    if (size === 0) return false
    const start = yield* snapshot.read(snapshot.key, { start: 0, end: Math.min(size, 200) })
    return /"isFinished":\s*false/.test(new TextDecoder().decode(start))
  },
  retryStale
)
