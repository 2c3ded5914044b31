/** Version 2 of the journal's file: several journals of version 1, after a table of their keys' names and their sizes. */
import { fromJsonString, Natural } from "#effect/schema"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { Buffer } from "node:buffer"

export const sharedVersion = 2

export interface Share {
  /** The key, from the journal's folder. */
  readonly file: string
  readonly bytes: Uint8Array
}

const header = `revlog journal ${sharedVersion}\n`
const Table = Schema.Array(Schema.Struct({ file: Schema.String, size: Natural }))
const decodeTable = Schema.decodeUnknownOption(fromJsonString(Table))

export const joinShares = (shares: ReadonlyArray<Share>): Uint8Array => {
  const table: typeof Table.Type = shares.map(({ file, bytes }) => ({ file, size: bytes.length }))
  return Buffer.concat([Buffer.from(`${header}${JSON.stringify(table)}\n`), ...shares.map(({ bytes }) => bytes)])
}

/**
 * Splits a shared file, or gives nothing if its table is torn. The table needs no checksum, since each journal has one
 * and names its key.
 */
export const splitShares = (whole: Uint8Array): Array<Share> => {
  let end = whole.indexOf(0x0a, header.length) + 1
  const table = decodeTable(new TextDecoder().decode(whole.subarray(header.length, end)))
  return Option.getOrElse(table, () => []).map(({ file, size }) => ({
    file,
    bytes: whole.subarray(end, (end += size))
  }))
}
