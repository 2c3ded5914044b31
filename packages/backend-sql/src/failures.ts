import { driverErrorOf, type SqlError } from "#effect/sql"
import { StoreFailure } from "@revlog/core"

/** The drivers agree on PostgreSQL's codes, and on SQLite's words. */
const wordsOf = (error: SqlError): { readonly code: string; readonly message: string } => {
  const { code = "", message = error.message } = (driverErrorOf(error) ?? {}) as { code?: unknown; message?: string }
  return { code: String(code), message }
}

const reasons: ReadonlyArray<readonly [StoreFailure["reason"], RegExp]> = [
  ["NoSpace", /^53100|database or disk is full/],
  ["BadCredentials", /^28\w{3} /],
  ["PermissionDenied", /^(42501|25006)|readonly database/],
  ["StoreNotFound", /^(3D000|42P01)|no such table/],
  ["Damaged", /^XX00[12]|malformed|not a database/],
  ["Unreachable", /^(08\w{3}|57P0\d|E[A-Z]+) |connect/i],
  ["Refused", /^(55P03|57014)|database is locked/]
]

export const isBusy = (error: SqlError): boolean => wordsOf(error).message.includes("database is locked")

export const failureOf = (cause: SqlError): StoreFailure => {
  const { code, message } = wordsOf(cause)
  const [reason = "Io"] = reasons.find(([, pattern]) => pattern.test(`${code} ${message}`)) ?? []
  return new StoreFailure({
    key: "",
    reason,
    detail: `The database has failed (${message.replace(/\p{Cc}/gu, " ")}).`,
    cause
  })
}
