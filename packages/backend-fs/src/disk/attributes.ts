/** A new file gets the mode and owner of its key or its folder, as far as this process may set them. */
import { catchAll } from "#effect"
import type { PlatformError } from "#effect/platform"
import * as Effect from "effect/Effect"
import type { FileState, Owner } from "../calls/FileState.js"
import type { Disk } from "./Disk.js"

/** The mode and owner for a new file or folder. */
export interface FileAttributes extends Pick<FileState, "mode" | "owner"> {
  /** Whether the umask applies to the mode. */
  readonly obeysUmask?: boolean
  /** The time of birth of the file that it replaces. */
  readonly born?: number
}

const [sticky, groupWrite] = [0o1000, 0o020]

/**
 * Derives attributes from the parent folder. A group-writable folder is meant to be shared, so the umask is ignored
 * there. A sticky folder belongs to everybody, so nothing is taken from it.
 */
export const attributesFrom = ({ mode, owner }: FileState, kind: "file" | "folder"): FileAttributes =>
  mode & sticky
    ? { mode: kind === "file" ? 0o666 : 0o777, owner: undefined, obeysUmask: true }
    : { mode: kind === "file" ? (mode & 0o666) | 0o600 : mode | 0o700, owner, obeysUmask: !(mode & groupWrite) }

const self = (): Partial<Owner> => ({ ...(process.geteuid && { uid: process.geteuid(), gid: process.getegid!() }) })

/**
 * Sets the owner and mode of the new file at `path`. If its state is given as `created`, calls that would change
 * nothing are skipped.
 */
export const copyAttributes = (
  { fs, calls }: Disk,
  path: string,
  { mode, owner, obeysUmask }: FileAttributes,
  created?: FileState
): Effect.Effect<void, PlatformError> => {
  const has = created?.owner ?? self()
  const setOwner =
    !owner || (has.uid === owner.uid && has.gid === owner.gid)
      ? Effect.void
      : Effect.ignore(catchAll(fs.chown(path, owner.uid, owner.gid), () => fs.chown(path, -1, owner.gid)))
  return obeysUmask || created?.mode === mode ? setOwner : Effect.flatMap(setOwner, () => calls.chmod(path, mode))
}
