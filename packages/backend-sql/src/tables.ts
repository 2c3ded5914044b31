/** The tables, which are a stored format: see docs/internals/pages.md. */
import { type OutcomeUnknown, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Connections } from "./Connections.js"

const formatVersion = 1

const definitions = (table: string, bytes: string): Array<string> => [
  `${table}_format (version integer primary key)`,
  `${table}_keys (key ${bytes} primary key, version text not null, listed integer not null, state ${bytes} not null)`,
  `${table}_pages (run text not null, page integer not null, bytes ${bytes} not null, primary key (run, page))`,
  `${table}_uploads (run text primary key, key ${bytes} not null, time bigint not null)`
]

/** For a transaction whose failure needs no look, since it may be made again or is undone later. */
export const orFailure = <A>(
  transaction: Effect.Effect<A, StoreFailure | OutcomeUnknown>
): Effect.Effect<A, StoreFailure> =>
  Effect.catchTag(transaction, "OutcomeUnknown", (cause) =>
    Effect.fail(
      new StoreFailure({
        key: "",
        reason: "Unreachable",
        detail: "The connection to the database was lost. Try again.",
        cause
      })
    )
  )

/** It writes only if the tables are missing, so a role that may only read can open them. */
export const prepareTables = Effect.fnUntraced(function* (
  connections: Connections,
  table: string
): Effect.fn.Return<void, StoreFailure> {
  const { dialect, query } = connections
  const create = connections.transaction(
    Effect.fnUntraced(function* (query) {
      for (const statement of dialect.lockSchema) yield* query(statement)
      for (const definition of definitions(table, dialect.bytesType))
        yield* query(`create table if not exists ${definition}`)
      yield* query(`insert into ${table}_format values (${formatVersion}) on conflict do nothing`)
    })
  )
  if ((yield* query(dialect.findTable, `${table}_format`)).length === 0) yield* orFailure(create)
  const versions = (yield* query<{ version: unknown }>(`select version from ${table}_format`))
    .map(({ version }) => version)
    .join()
  if (versions === `${formatVersion}`) return
  const detail = `The tables ${table}_* have the format "${versions}", and this release knows ${formatVersion}. Upgrade it.`
  return yield* new StoreFailure({ key: "", reason: "Unsupported", detail })
})
