/** A store in SQLite or PostgreSQL, through Effect's `SqlClient`. */
import { durationFrom, type DurationInput } from "#effect"
import { SqlClient } from "#effect/sql"
import { ByteStore, StoreFailure } from "@revlog/core"
import { pagedStore } from "@revlog/core/internal"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { Connections } from "./Connections.js"
import { postgres, sqlite } from "./dialects.js"
import { sqlDatabase } from "./sqlDatabase.js"
import { prepareTables } from "./tables.js"

/** Options of `SqlStore.layer`. */
export interface Options {
  /** The start of its tables' names: up to 40 small letters, digits and underscores. Default `revlog`. */
  readonly table?: string | undefined
  /** How long to wait for a connection, or for another process that is writing to SQLite. Default 15 seconds. */
  readonly timeout?: DurationInput | undefined
}

const refuse = (reason: StoreFailure["reason"], detail: string): StoreFailure =>
  new StoreFailure({ key: "", reason, detail })

/**
 * A store in the database of the `SqlClient`. It makes its tables if they are missing.
 *
 * @example
 * ```ts
 * import * as SqliteClient from "@effect/sql-sqlite-node/SqliteClient"
 * import { SqlStore } from "@revlog/backend-sql/v4"
 * import * as Layer from "effect/Layer"
 *
 * export const store = Layer.provide(SqlStore.layer(), SqliteClient.layer({ filename: "app.db" }))
 * ```
 */
export const layer = ({ table = "revlog", timeout = "15 seconds" }: Options = {}): Layer.Layer<
  ByteStore,
  StoreFailure,
  SqlClient
> =>
  Layer.effect(
    ByteStore,
    Effect.gen(function* () {
      const sql = yield* SqlClient
      const dialect = sql.onDialectOrElse({ sqlite: () => sqlite, pg: () => postgres, orElse: () => undefined })
      const millis = Option.getOrElse(Option.map(durationFrom(timeout), Duration.toMillis), () => 0)
      if (!dialect) return yield* refuse("Unsupported", "The SQL store needs SQLite or PostgreSQL.")
      if (!/^[a-z][a-z0-9_]{0,39}$/.test(table))
        return yield* refuse(
          "Refused",
          "The option table must be a small letter, and up to 39 more, digits or underscores."
        )
      if (!(millis > 0)) return yield* refuse("Refused", "The option timeout must be above zero.")
      const connections = new Connections(sql, dialect, millis)
      yield* prepareTables(connections, table)
      return pagedStore(sqlDatabase(connections, table))
    })
  )
