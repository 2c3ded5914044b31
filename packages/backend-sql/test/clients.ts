import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Redacted from "effect/Redacted"

/** For a URL of PostgreSQL or a file of SQLite. A driver is loaded only when it is needed, since Node 20 has no `node:sqlite`. */
export const clientOf = (where: string, maxConnections?: number) =>
  Effect.promise(async () =>
    where.startsWith("postgres:")
      ? (await import("@effect/sql-pg/PgClient")).layer({ url: Redacted.make(where), maxConnections })
      : (await import("@effect/sql-sqlite-node/SqliteClient")).layer({ filename: where })
  ).pipe(Effect.flatMap((layer) => Layer.build(layer as Layer.Layer<never>)))
