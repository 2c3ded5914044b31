/** Whatever the store creates takes the mode and the owner of what it stands beside, as far as we may give them. */
import { catchAll } from "#effect"
import type { PlatformError } from "#effect/platform"
import * as Effect from "effect/Effect"
import type { FileState, Owner } from "../calls/FileState.js"
import type { Disk } from "./Disk.js"

/** What a new file or folder is to be like. */
export interface FileAttributes extends Pick<FileState, "mode" | "owner"> {
  /** Whether the umask may take from the mode. */
  readonly obeysUmask?: boolean
  /** The time of birth of the file that it replaces. */
  readonly born?: number
}

const [sticky, groupWrite] = [0o1000, 0o020]

/**
 * The model for what is made in a folder, with no file to go by. A folder that a group can write to is meant to be
 * shared, whatever our umask. A sticky one is everybody's, and says nothing.
 */
export const attributesFrom = ({ mode, owner }: FileState, kind: "file" | "folder"): FileAttributes =>
  mode & sticky
    ? { mode: kind === "file" ? 0o666 : 0o777, owner: undefined, obeysUmask: true }
    : { mode: kind === "file" ? (mode & 0o666) | 0o600 : mode | 0o700, owner, obeysUmask: !(mode & groupWrite) }

const self = (): Partial<Owner> => ({ ...(process.geteuid && { uid: process.geteuid(), gid: process.getegid!() }) })

/**
 * Makes what was just created at `path`, with the model's mode, like the model. `created` is its state, if that is
 * known: it then takes no call that would change nothing.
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
