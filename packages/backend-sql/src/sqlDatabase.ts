/** The statements of the store. Keys are bytes, so that no collation or encoding bears on them. */
import { StoreFailure } from "@revlog/core"
import type { Page, PageDatabase, Swap } from "@revlog/core/internal"
import { chunksOf } from "effect/Array"
import * as Effect from "effect/Effect"
import type { Connections, Query } from "./Connections.js"
import { orFailure } from "./tables.js"

const keysPerList = 1000
const pagesPerInsert = 32

const bytesOf = (text: string): Uint8Array => new TextEncoder().encode(text)

export const sqlDatabase = (connections: Connections, table: string): PageDatabase => {
  const { query, dialect } = connections
  const [keys, pages, uploads] = ["keys", "pages", "uploads"].map((name) => `${table}_${name}`)

  const insertPages = (query: Query, added: ReadonlyArray<Page>) =>
    Effect.forEach(chunksOf(added, pagesPerInsert), (some) =>
      query(
        `insert into ${pages} values ${some.map(() => "(?, ?, ?)").join()}`,
        ...some.flatMap(({ run, index, bytes }) => [run, index, bytes])
      )
    )

  const cutRun = (query: Query, run: string, start: number) =>
    query(`delete from ${pages} where run = ? and page >= ?`, run, start)

  const deleteUploads = (query: Query, condition: string, parameter: unknown) =>
    Effect.flatMap(
      query<{ run: string }>(`delete from ${uploads} where ${condition} returning run`, parameter),
      (rows) => Effect.forEach(rows, ({ run }) => cutRun(query, run, 0), { discard: true })
    )

  const changesRow = (rows: Effect.Effect<ReadonlyArray<unknown>, StoreFailure>) =>
    Effect.map(rows, ({ length }) => length > 0)

  const swapRow = (query: Query, { key, version, row }: Swap): Effect.Effect<boolean, StoreFailure> => {
    if (!row && version === "")
      return Effect.map(query(`select 1 from ${keys} where key = ?`, bytesOf(key)), ({ length }) => length === 0)
    if (!row)
      return changesRow(query(`delete from ${keys} where key = ? and version = ? returning 1`, bytesOf(key), version))
    const values = [row.version, Number(row.isListed), row.state, bytesOf(key)]
    return changesRow(
      version === ""
        ? query(
            `insert into ${keys} (version, listed, state, key) values (?, ?, ?, ?) on conflict do nothing returning 1`,
            ...values
          )
        : query(
            `update ${keys} set version = ?, listed = ?, state = ? where key = ? and version = ? returning 1`,
            ...values,
            version
          )
    )
  }

  const makeSwap = Effect.fnUntraced(function* (query: Query, swap: Swap) {
    // The update takes the row's lock, so that nobody deletes the upload meanwhile.
    for (const run of swap.uploads)
      if (!(yield* changesRow(query(`update ${uploads} set time = time where run = ? returning 1`, run)))) return false
    if (!(yield* swapRow(query, swap))) return false
    for (const run of swap.uploads) yield* query(`delete from ${uploads} where run = ?`, run)
    for (const [run, start] of swap.cuts) yield* cutRun(query, run, start)
    yield* insertPages(query, swap.added)
    if (swap.erases) yield* deleteUploads(query, "key = ?", bytesOf(swap.key))
    return true
  })

  const emptyLog = (statement: string) =>
    Effect.flatMap(query<{ busy: unknown }>(statement), ([row]) => {
      const detail = "A transaction of another connection keeps SQLite's write-ahead log from being emptied. End that."
      return Number(row?.busy) ? Effect.fail(new StoreFailure({ key: "", reason: "Refused", detail })) : Effect.void
    })

  return {
    get: (key) =>
      Effect.map(
        query<{ version: string; listed: unknown; state: Uint8Array }>(
          `select version, listed, state from ${keys} where key = ?`,
          bytesOf(key)
        ),
        ([row]) => row && { version: row.version, isListed: Number(row.listed) === 1, state: row.state }
      ),

    // No key has a NUL, and no UTF-8 the byte 255.
    list: (prefix, after) =>
      Effect.map(
        query<{ key: Uint8Array; version: string }>(
          `select key, version from ${keys} where key >= ? and key < ? and listed = 1 order by key limit ${keysPerList}`,
          bytesOf(after === undefined ? prefix || "\0" : `${after}\0`),
          Uint8Array.of(...bytesOf(prefix), 255)
        ),
        (rows) =>
          rows.map(({ key, version }) => ({ key: new TextDecoder("utf-8", { ignoreBOM: true }).decode(key), version }))
      ),

    read: (run, start, end) =>
      Effect.map(
        query<{ bytes: Uint8Array }>(
          `select bytes from ${pages} where run = ? and page >= ? and page < ? order by page`,
          run,
          start,
          end
        ),
        (rows) => rows.map(({ bytes }) => bytes)
      ),

    swap: (swaps) => connections.transaction((query) => Effect.forEach(swaps, (swap) => makeSwap(query, swap))),

    upload: ({ run, key, time }, added) =>
      orFailure(
        connections.transaction((query) =>
          changesRow(
            added[0]!.index === 0
              ? query(`insert into ${uploads} values (?, ?, ?) returning 1`, run, bytesOf(key), time)
              : query(`update ${uploads} set time = ? where run = ? returning 1`, time, run)
          ).pipe(Effect.tap((isThere) => insertPages(query, isThere ? added : [])))
        )
      ),

    discard: (which) =>
      orFailure(
        connections.transaction((query) =>
          "run" in which ? deleteUploads(query, "run = ?", which.run) : deleteUploads(query, "time < ?", which.time)
        )
      ),

    requireWritable: connections.requireWritable,
    erase: dialect.emptyLog ? emptyLog(dialect.emptyLog) : Effect.void
  }
}
