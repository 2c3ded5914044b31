/**
 * Ways to write a file. Callers run them uninterruptibly: an interrupted system call goes on in the background, and
 * could land after its commit was undone.
 */
import { sleep } from "#effect"
import type { EditBytes } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { OpenFile } from "../calls/Calls.js"
import { codeOf } from "../calls/codes.js"
import type { FileState } from "../calls/FileState.js"
import { copyAttributes, type FileAttributes } from "./attributes.js"
import type { Disk } from "./Disk.js"
import type { DiskError } from "./failure.js"
import { folderOf } from "./names.js"

/** Restores the interruptibility that the commit's caller had. */
export type Restore = <A, E>(effect: Effect.Effect<A, E>) => Effect.Effect<A, E>

/** Adds `parts` to the end of `file`. It can be interrupted between the writes of a stream. */
export const append = <E>(
  disk: Disk,
  file: string,
  handle: OpenFile,
  parts: ReadonlyArray<EditBytes<E>>,
  restore: Restore
): Effect.Effect<void, E | DiskError> =>
  Effect.forEach(
    parts,
    (bytes) =>
      ArrayBuffer.isView(bytes)
        ? disk.at(file, () => handle.write(bytes))
        : restore(
            Stream.runForEach(bytes, (chunk) => Effect.uninterruptible(disk.at(file, () => handle.write(chunk))))
          ),
    { discard: true }
  )

/** Longer than a tick of the coarsest clock, FAT's two seconds. */
const maxClockWait = 2500

/**
 * Creates an empty file with `attributes`. It waits until the birth time differs from that of the file it replaces, so
 * that successive files under one name never share an identity.
 */
export const createSuccessor = Effect.fnUntraced(function* (disk: Disk, file: string, attributes: FileAttributes) {
  const { fs } = disk
  const create = (path: string) =>
    Effect.flatMap(disk.calls.open(path, "wx", attributes.mode), (handle) => handle.close)
  const createAnew = disk.at(file, (path) =>
    Effect.catchIf(
      create(path),
      (error) => codeOf(error) === "EEXIST",
      () => Effect.andThen(fs.remove(path), create(path))
    )
  )
  yield* createAnew
  let fresh = attributes.born === undefined ? undefined : yield* disk.stat(file)
  for (let wait = 1; fresh && fresh.born === attributes.born && wait < maxClockWait; wait *= 2) {
    yield* sleep(wait)
    yield* createAnew
    fresh = yield* disk.stat(file)
  }
  const setAttributes = disk.at(file, (path) => copyAttributes(disk, path, attributes, fresh))
  // Some file systems have no modes to set. Only a file that had one must keep it.
  yield* fresh ? setAttributes : Effect.ignore(setAttributes)
})

export const copyInto = (disk: Disk, from: string, to: string): Effect.Effect<void, DiskError> =>
  disk.at(to, (path) => disk.fs.copyFile(disk.pathOf(from), path))

/**
 * Truncates `file` durably. A hard-linked file is replaced by a truncated copy, made under the name `spare`, so that
 * its other names keep their bytes.
 */
export const cut = Effect.fnUntraced(function* (
  disk: Disk,
  file: string,
  state: FileState,
  size: number,
  spare: string
) {
  const truncate = (name: string) => disk.change(name, "r+", (handle) => disk.at(name, () => handle.truncate(size)))
  // It is truncated even at the right size, since an earlier truncation may not have reached the disk.
  if (state.size === size || !state.isShared) return yield* truncate(file)
  yield* createSuccessor(disk, spare, state)
  yield* copyInto(disk, file, spare)
  yield* truncate(spare)
  yield* disk.rename(spare, file)
  yield* disk.syncFolder(folderOf(file))
})
