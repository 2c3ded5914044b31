import type { PlatformError } from "#effect/platform"
import type { ByteRange } from "@revlog/core"
import type * as Effect from "effect/Effect"
import { type FileState, isSameVersion } from "./FileState.js"

export type Call<A = void> = Effect.Effect<A, PlatformError>

/** Bytes, with the state of their file after the read. */
export interface ReadAndStat {
  readonly bytes: Uint8Array
  readonly state: FileState
}

/**
 * A file's state and, if it is small, its bytes. They are read after the `stat`, so the file may have changed in
 * between.
 */
export interface StatAndBytes {
  readonly state: FileState
  readonly bytes?: Uint8Array | undefined
}

/** The file that a name leads to, and what the name points to if it is a symbolic link. */
export interface LstatResult {
  readonly state: FileState | undefined
  readonly link: string | undefined
}

const maxEagerRead = 2 ** 16

export const isReadEagerly = (state: FileState, known: FileState | undefined): boolean =>
  state.kind === "file" && state.size <= maxEagerRead && !isSameVersion(state, known)

/** To append, to change in place, or to create. */
export type WriteFlag = "a" | "r+" | "wx"

export interface OpenFile {
  readonly seek: (position: number) => Call
  readonly write: (bytes: Uint8Array) => Call
  readonly truncate: (size: number) => Call
  readonly size: Call<number>
  readonly sync: Call
  /** Syncs the file and its folder, in either order. */
  readonly syncWithFolder: (folder: string) => Call
  readonly close: Effect.Effect<void>
}

/** The frequent system calls, on absolute paths. Those that read give `undefined` for a missing file. */
export interface Calls {
  /** Follows symbolic links. */
  readonly stat: (path: string) => Call<FileState | undefined>
  readonly lstat: (path: string) => Call<LstatResult>
  /** It does not read a file that is still at the version `known`. */
  readonly statAndRead: (path: string, known?: FileState) => Call<StatAndBytes | undefined>
  /** As much of `range` as there is. */
  readonly read: (path: string, range: ByteRange) => Call<Uint8Array | undefined>
  /** Like `read`, with the state as it was afterwards. */
  readonly readAndStat: (path: string, range: ByteRange) => Call<ReadAndStat | undefined>
  /** What `path` points to, if it is a symbolic link. */
  readonly linkTarget: (path: string) => Effect.Effect<string | undefined>
  readonly names: (path: string) => Call<ReadonlyArray<string> | undefined>

  readonly open: (path: string, flag: WriteFlag, mode?: number) => Call<OpenFile>
  /** Makes the names in a folder durable. */
  readonly syncFolder: (path: string) => Call
  readonly symlink: (target: string, path: string) => Call
  /** Gives a file a second name. */
  readonly link: (from: string, to: string) => Call
  readonly chmod: (path: string, mode: number) => Call
  readonly rename: (from: string, to: string) => Call
  /** Removes a small file. A missing file is no error. */
  readonly unlink: (path: string) => Call
  /** Removes a file that has been synced, and so has blocks to free. */
  readonly unlinkSynced: (path: string) => Call
}
