/** `#effect/platform` on Effect 3. `../v4/platform.ts` says what each name is for. */
import { type PlatformError, SystemError } from "@effect/platform/Error"
import type { File } from "@effect/platform/FileSystem"
import type * as Effect from "effect/Effect"

export { type File, FileSystem, type OpenFlag } from "@effect/platform/FileSystem"
export { Path } from "@effect/platform/Path"
export type { PlatformError }

export const detailsOf = (
  error: PlatformError
): { readonly reason: string; readonly cause: unknown; readonly description: string } => ({
  reason: error._tag === "SystemError" ? error.reason : error._tag,
  cause: error.cause,
  description: error.description ?? error.message
})

export const failedCall = (
  method: string,
  pathOrDescriptor: string,
  cause: unknown,
  reason: "Unknown" | "NotFound" | "AlreadyExists" = "Unknown"
): PlatformError => new SystemError({ reason, module: "FileSystem", method, pathOrDescriptor, cause })

export const seek = (file: File, offset: number): Effect.Effect<unknown, PlatformError> => file.seek(offset, "start")

export const statOptions: { readonly bigint: boolean } = { bigint: false }
