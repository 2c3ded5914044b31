/**
 * What the last copy left at its target, so that the next need not open the revlogs that have not changed on either
 * side. It is only ever a short cut: without it, every revlog is compared.
 */
import * as Either from "effect/Either"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"

export const inventoryFile = "revlog-inventory.json"

const version = 1

const Row = Schema.Struct({
  /** The store's versions of the key, on each side. */
  source: Schema.String,
  target: Schema.String,
  /** The highest link of its revisions. */
  link: Schema.Int,
  /** Its files, for the fncache. */
  endings: Schema.Array(Schema.String)
})

export type Row = typeof Row.Type

const Inventory = Schema.Struct({
  /** A digest of where the copy came from and how it was made. Rows count only for the same. */
  origin: Schema.String,
  /** If not, revisions that link past the changelog are that copy's leftovers. */
  isFinished: Schema.Boolean,
  /** By name, with one character for each byte. */
  revlogs: Schema.ReadonlyMap({ key: Schema.String, value: Row })
})

export type Inventory = typeof Inventory.Type

const Versioned = Schema.Struct({ version: Schema.Int })

export const noInventory: Inventory = { origin: "", isFinished: true, revlogs: new Map() }

/** A damaged inventory counts as none. `Left` is a version that we do not know. */
export const parseInventory = (bytes: Uint8Array | undefined): Either.Either<Inventory, number> => {
  const json = Option.getOrUndefined(Schema.decodeOption(Schema.parseJson())(new TextDecoder().decode(bytes)))
  if (Schema.is(Versioned)(json) && json.version !== version) return Either.left(json.version)
  return Either.right(Option.getOrElse(Schema.decodeUnknownOption(Inventory)(json), () => noInventory))
}

export const formatInventory = ({ origin, isFinished, revlogs }: Inventory): Uint8Array => {
  const rows = [...revlogs].map((row) => JSON.stringify(row)).sort()
  const head = JSON.stringify({ version, origin, isFinished }).slice(0, -1)
  return new TextEncoder().encode(`${head},"revlogs":[\n${rows.join(",\n")}\n]}\n`)
}
