import type { PlatformError } from "#effect/platform"
import { InvalidKey, StoreFailure } from "@revlog/core"
import { codeOf } from "../calls/codes.js"

/** What a file system call can fail with. */
export type DiskError = StoreFailure | InvalidKey

const explain = (code: string, path: string): readonly [StoreFailure["reason"], string] => {
  switch (code) {
    case "ENOSPC":
    case "EDQUOT":
      return ["NoSpace", `There is no space left for ${path}. Free some, then try again.`]
    case "EFBIG":
      return ["NoSpace", `${path} would be larger than a file may be here. Raise the limit, or move the store.`]
    case "EACCES":
    case "EPERM":
      return ["PermissionDenied", `Permission to use ${path} was denied. Check its owner and mode, and its folder's.`]
    case "EROFS":
      return ["PermissionDenied", `${path} is on a read-only file system. Copy the store elsewhere to change it.`]
    case "ENOTDIR":
    case "EEXIST":
      return ["Refused", `Another file is in the way of ${path}. Check the name.`]
    case "EMFILE":
    case "ENFILE":
      return ["Io", `Too many files are open to open ${path}. Do less at once, or raise the limit.`]
    default:
      return ["Io", `The file system failed on ${path} (${code}). Check the disk, then try again.`]
  }
}

export const diskError = (file: string, path: string, cause: PlatformError): DiskError => {
  const code = codeOf(cause)
  if (code === "ENAMETOOLONG") return new InvalidKey({ key: file, detail: "it is too long for the file system" })
  const [reason, detail] = explain(code, path)
  return new StoreFailure({ key: "", reason, detail, cause })
}
