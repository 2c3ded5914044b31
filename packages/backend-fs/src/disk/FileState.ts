import type { File } from "@effect/platform/FileSystem"
import * as Option from "effect/Option"

/** What `stat` says of a file. Times are in milliseconds. */
export interface FileState {
  /** Tells this file from the others that have had its name. An inode number alone is reused at once. */
  readonly identity: string
  /** Where the file system keeps no time of birth, that of the last change: identities then change more often. */
  readonly born: number
  readonly modified: number
  readonly size: number
  readonly info: File.Info
}

const millisOf = (time: Option.Option<Date>): number => (Option.isSome(time) ? time.value.getTime() : 0)

export const stateOf = (info: File.Info): FileState => {
  const modified = millisOf(info.mtime)
  const born = millisOf(info.birthtime) || modified
  return { identity: `${Option.getOrUndefined(info.ino)}-${born}`, born, modified, size: Number(info.size), info }
}

export const generationOf = (state: FileState | undefined): string => state?.identity ?? "missing"

/** The time shows a change in place that restores the size, as `hg strip` and `hg commit` can make. */
export const versionOf = (state: FileState | undefined): string =>
  state ? `${state.identity}-${state.size}-${state.modified}` : "missing"

export const permissionsOf = ({ info }: FileState): number => info.mode & 0o7777

/** Whether the file has another name too, as after a local `hg clone`. */
export const isShared = ({ info }: FileState): boolean => Option.exists(info.nlink, (links) => links > 1)
