import type { File } from "#effect/platform"
import * as Option from "effect/Option"
import type { BigIntStats, Stats } from "node:fs"

export interface Owner {
  readonly uid: number
  readonly gid: number
}

/** What `stat` says of a file. Times are in milliseconds. */
export interface FileState {
  readonly kind: "file" | "folder" | "other"
  /**
   * Distinguishes this file from earlier ones with its name. An inode number alone would not, since it is reused at
   * once.
   */
  readonly identity: string
  readonly inode: number | bigint | undefined
  /** The birth time, or the modification time where the file system has none. Identities then change more often. */
  readonly born: number
  readonly modified: number
  readonly size: number
  readonly mode: number
  readonly owner: Owner | undefined
  /** Whether it has another hard link, as after a local `hg clone`. */
  readonly isShared: boolean
}

/** The fields of Node's own `Stats` that matter here. Other file systems may lack some. */
interface Status {
  readonly ino: number | bigint | undefined
  readonly birthtime: Date | undefined
  readonly mtime: Date | undefined
  readonly size: number | bigint
  readonly mode: number | bigint
  readonly uid: number | bigint | undefined
  readonly gid: number | bigint | undefined
  readonly nlink: number | bigint | undefined
}

const stateOfStatus = (
  kind: FileState["kind"],
  { ino, birthtime, mtime, size, mode, uid, gid, nlink = 1 }: Status
): FileState => {
  const modified = mtime?.getTime() ?? 0
  const born = birthtime?.getTime() || modified
  const owner = uid === undefined || gid === undefined ? undefined : { uid: Number(uid), gid: Number(gid) }
  // Node's bigints are signed, and some file systems use all 64 bits.
  const inode = typeof ino === "bigint" ? BigInt.asUintN(64, ino) : ino
  return {
    kind,
    identity: `${inode}-${born}`,
    inode,
    born,
    modified,
    size: Number(size),
    mode: Number(mode) & 0o7777,
    owner,
    isShared: nlink > 1
  }
}

export const stateOfStats = (stats: Stats | BigIntStats): FileState =>
  stateOfStatus(stats.isFile() ? "file" : stats.isDirectory() ? "folder" : "other", stats)

export const stateOf = (info: File.Info): FileState =>
  stateOfStatus(info.type === "File" ? "file" : info.type === "Directory" ? "folder" : "other", {
    ino: Option.getOrUndefined(info.ino),
    birthtime: Option.getOrUndefined(info.birthtime),
    mtime: Option.getOrUndefined(info.mtime),
    size: info.size,
    mode: info.mode,
    uid: Option.getOrUndefined(info.uid),
    gid: Option.getOrUndefined(info.gid),
    nlink: Option.getOrUndefined(info.nlink)
  })

export const generationOf = (state: FileState | undefined): string => state?.identity ?? "missing"

/**
 * Includes the modification time, which shows a change in place that restores the size, as `hg strip` and then `hg
 * commit` can.
 */
export const versionOf = (state: FileState | undefined): string =>
  state ? `${state.identity}-${state.size}-${state.modified}` : "missing"

export const isSameVersion = (a: FileState | undefined, b: FileState | undefined): boolean =>
  a?.inode === b?.inode && a?.born === b?.born && a?.size === b?.size && a?.modified === b?.modified
