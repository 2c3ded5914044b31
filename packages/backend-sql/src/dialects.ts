/** All that differs between the two databases. */
export interface Dialect {
  /** Whether the client has one connection, so that a caller's transaction keeps out every other. */
  readonly hasOneConnection: boolean
  readonly bytesType: string
  /** Statements are written with `?`. */
  readonly withPlaceholders: (text: string) => string
  /** Starts a transaction that will write, and whose commit is durable whatever the connection's settings. */
  readonly begin: ReadonlyArray<string>
  /** Gives a row if the table of that name exists. */
  readonly findTable: string
  /** Keeps out others who are making the tables, until the transaction ends. */
  readonly lockSchema: ReadonlyArray<string>
  /** Empties the write-ahead log. Its row has `busy` if a reader has prevented that. */
  readonly emptyLog: string | undefined
}

export const sqlite: Dialect = {
  hasOneConnection: true,
  bytesType: "blob",
  withPlaceholders: (text) => text,
  // Each append leaves an old copy of the row. Unless that is overwritten then, no later erasure can find it.
  begin: ["pragma secure_delete = on", "pragma synchronous = extra", "begin immediate"],
  findTable: "select 1 from sqlite_master where name = ?",
  lockSchema: [],
  emptyLog: "pragma wal_checkpoint(truncate)"
}

export const postgres: Dialect = {
  hasOneConnection: false,
  bytesType: "bytea",
  withPlaceholders: (text) => {
    let count = 0
    return text.replace(/\?/g, () => `$${++count}`)
  },
  begin: [
    "begin isolation level read committed",
    "select set_config('synchronous_commit', 'on', true) where current_setting('synchronous_commit') = 'off'"
  ],
  findTable: "select 1 where to_regclass(?) is not null",
  lockSchema: ["select 1 from pg_advisory_xact_lock(hashtext('revlog tables'))"],
  emptyLog: undefined
}
