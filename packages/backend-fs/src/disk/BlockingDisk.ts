import { statOptions } from "#effect/platform"
import type { ByteRange } from "@revlog/core"
import * as Effect from "effect/Effect"
import { closeSync, constants, fstatSync, lstatSync, openSync, readSync, statSync } from "node:fs"
import { Disk, type Stamped } from "./Disk.js"
import type { DiskError } from "./failure.js"
import { type FileState, stateOf, stateOfStatus } from "./FileState.js"
import { folderOf } from "./names.js"

/** A larger read would hold up the event loop for too long. */
const maxBlockingRead = 4 * 2 ** 20

/** Whatever is unusual, errors included, is left to `fallback`. */
const tryFirst = <A, E>(blocking: () => A, fallback: () => Effect.Effect<A, E>): Effect.Effect<A, E> =>
  Effect.suspend(() => {
    try {
      return Effect.succeed(blocking())
    } catch {
      return fallback()
    }
  })

/** A disk whose looks and short reads block, so that many of them fit between two commits of another process. */
export class BlockingDisk extends Disk {
  override stat(file: string): Effect.Effect<FileState | undefined, DiskError> {
    const stat = (): FileState | undefined => {
      const status = statSync(this.pathOf(file), { ...statOptions, throwIfNoEntry: false })
      if (status && !status.isFile()) throw status
      return status && stateOfStatus(status)
    }
    return tryFirst(stat, () => super.stat(file))
  }

  override linkTarget(file: string): Effect.Effect<string | undefined> {
    const none = (): undefined => {
      if (lstatSync(this.pathOf(file), { throwIfNoEntry: false })?.isSymbolicLink()) throw file
    }
    return tryFirst<string | undefined, never>(none, () => super.linkTarget(file))
  }

  override read(file: string, range: ByteRange): Effect.Effect<Uint8Array | undefined, DiskError> {
    return Effect.map(this.readStamped(file, range), (read) => read?.bytes)
  }

  override readStamped(file: string, range: ByteRange): Effect.Effect<Stamped | undefined, DiskError> {
    const length = range.end - range.start
    const read = (): Stamped => {
      const descriptor = openSync(this.pathOf(file), constants.O_RDONLY | constants.O_NONBLOCK)
      try {
        const bytes = new Uint8Array(length)
        let filled = 0
        for (let count = 1; count > 0 && filled < length; filled += count) {
          count = readSync(descriptor, bytes, filled, length - filled, range.start + filled)
        }
        return { bytes: bytes.subarray(0, filled), state: stateOfStatus(fstatSync(descriptor, statOptions)) }
      } finally {
        closeSync(descriptor)
      }
    }
    const usual = () => super.readStamped(file, range)
    return length > maxBlockingRead ? usual() : tryFirst<Stamped | undefined, DiskError>(read, usual)
  }
}

/** The blocking form of `disk`, if its `FileSystem` shows `key` and its folder just as Node's own does. */
export const blockingFormOf = (disk: Disk, key: string): Effect.Effect<BlockingDisk | undefined> =>
  Effect.gen(function* () {
    const blocking = new BlockingDisk(disk.fs, disk.path, disk.root, disk.syncs)
    const folder = disk.pathOf(folderOf(key))
    const real = yield* Effect.try(() => stateOfStatus(statSync(folder, statOptions)))
    const seen = stateOf(yield* disk.fs.stat(folder))
    if (seen.inode !== real.inode) return undefined
    const start = { start: 0, end: 4 }
    const [ours, theirs] = [yield* blocking.read(key, start), yield* disk.read(key, start)]
    return ours?.length && ours.join() === theirs?.join() ? blocking : undefined
  }).pipe(Effect.orElseSucceed(() => undefined))
