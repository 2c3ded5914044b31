/** `#effect/platform` on Effect 4, which has the file system's interface itself. */
import type * as Effect from "effect/Effect"
import type { File } from "effect/FileSystem"
import { type PlatformError, systemError } from "effect/PlatformError"

export { type File, FileSystem, type OpenFlag } from "effect/FileSystem"
export { Path } from "effect/Path"
export type { PlatformError }

/** Such as `NotFound`; the system's own error, if there was one; and its words. */
export const detailsOf = ({
  reason
}: PlatformError): { readonly reason: string; readonly cause: unknown; readonly description: string } => ({
  reason: reason._tag,
  cause: reason.cause,
  description: reason.description ?? reason.message
})

/** For an error of Node's own. */
export const failedCall = (
  method: string,
  pathOrDescriptor: string,
  cause: unknown,
  reason: "Unknown" | "NotFound" | "AlreadyExists" = "Unknown"
): PlatformError => systemError({ _tag: reason, module: "FileSystem", method, pathOrDescriptor, cause })

export const seek = (file: File, offset: number): Effect.Effect<unknown, PlatformError> =>
  file.seek(BigInt(offset), "start")

/** What Node's `FileSystem` passes to `stat`. With `bigint`, times are cut off at the millisecond, not rounded. */
export const statOptions: { readonly bigint: boolean } = { bigint: true }
