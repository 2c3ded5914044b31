/** Names on disk are bytes. Here they are strings with the escapes of `toText`, so that none is lost. */

import { FolderFailure } from "../../RepositoryError.js"
import { byteStringOf } from "../format/ByteString.js"

export const bytesOf = (path: string): Buffer => Buffer.from(byteStringOf(path), "latin1")

/** For a failed system call: `action` completes "Cannot …". */
export const cannot =
  (action: string) =>
  (cause: unknown): FolderFailure => {
    // Its message has a code before the reason, and the call with a raw path after it.
    const reason = (cause as Error).message.replace(/^\w+: |, \w+( '.*)?$/gs, "")
    return new FolderFailure({
      reason: "Io",
      detail: `Cannot ${action}: ${reason}.`,
      cause
    })
  }
