import { catchAll } from "#effect"
import { detailsOf, type PlatformError } from "#effect/platform"
import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"
import type { Call } from "./Calls.js"

const codesByReason: Readonly<Record<string, string>> = {
  NotFound: "ENOENT",
  AlreadyExists: "EEXIST",
  PermissionDenied: "EACCES"
}

/** The `errno` name behind an error. The platform's own reasons do not tell a full disk from a broken one. */
export const codeOf = (error: PlatformError): string => {
  const { reason, cause } = detailsOf(error)
  return Predicate.hasProperty(cause, "code") ? String(cause.code) : (codesByReason[reason] ?? "unknown")
}

export const meansMissing = (code: string | undefined): boolean => code === "ENOENT" || code === "ENOTDIR"

export const ifPresent = <A>(call: Call<A>): Call<A | undefined> =>
  catchAll(call, (error) => (meansMissing(codeOf(error)) ? Effect.succeed(undefined) : Effect.fail(error)))

/** How Windows and some network file systems say that they do not sync folders. */
const folderSyncRefusals = new Set(["EINVAL", "ENOTSUP", "EISDIR", "EPERM", "EBADF"])

export const refusesFolderSync = (code: string | undefined): boolean => folderSyncRefusals.has(code!)
