/** Names on disk are bytes. Here they are strings with the escapes of `toText`, so that none is lost. */
import { getSystemErrorMap } from "node:util"
import { FolderFailure } from "../../RepositoryError.js"
import { byteStringOf } from "../format/ByteString.js"

export const bytesOf = (path: string): Buffer => Buffer.from(byteStringOf(path), "latin1")

/** For a failed system call: `action` completes "Cannot …". */
export const cannot =
  (action: string) =>
  (cause: unknown): FolderFailure => {
    const { errno = 0, message } = cause as NodeJS.ErrnoException
    return new FolderFailure({
      reason: "Io",
      detail: `Cannot ${action}: ${getSystemErrorMap().get(errno)?.[1] ?? message}.`,
      cause
    })
  }
