/**
 * The calls as blocking Node calls. A trip to the thread pool costs many times what a small call does, so only those go
 * there that move many bytes or wait for the disk.
 */
import { statOptions } from "#effect/platform"
import type { ByteRange } from "@revlog/core"
import { timeSliceExpired, yieldToEventLoop } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import * as fs from "node:fs"
import { type Calls, isReadEagerly, type LstatResult, type StatAndBytes } from "./Calls.js"
import { meansMissing } from "./codes.js"
import { type FileState, stateOfStats } from "./FileState.js"
import { inThreadPool, NodeFile } from "./NodeFile.js"
import { syncFolder } from "./syncFolder.js"

const maxBlockingRead = 4 * 2 ** 20

/** Opening a pipe would hang. */
const readFlags = fs.constants.O_RDONLY | fs.constants.O_NONBLOCK
const ifThere = { ...statOptions, throwIfNoEntry: false }

/**
 * Tries the blocking call. If it fails, it has changed nothing, so `fallback` repeats it and reports the error in the
 * usual form.
 */
const attempt = <A, E>(blocking: () => A, fallback: () => Effect.Effect<A, E>): Effect.Effect<A, E> =>
  Effect.suspend(() => {
    try {
      return Effect.succeed(blocking())
    } catch {
      return fallback()
    }
  })

/** A loop of blocking calls would otherwise starve timers, signals and sockets. */
const afterYield = <A, E>(work: Effect.Effect<A, E>): Effect.Effect<A, E> =>
  timeSliceExpired() ? Effect.flatMap(yieldToEventLoop, () => work) : work

const ifPresent = <A>(call: () => A): A | undefined => {
  try {
    return call()
  } catch (error) {
    if (!meansMissing((error as NodeJS.ErrnoException).code)) throw error
    return undefined
  }
}

const reading = <A>(path: string, use: (descriptor: number) => A): A | undefined => {
  const descriptor = ifPresent(() => fs.openSync(path, readFlags))
  if (descriptor === undefined) return undefined
  try {
    return use(descriptor)
  } finally {
    fs.closeSync(descriptor)
  }
}

const readFrom = (descriptor: number, { start, end }: ByteRange): Uint8Array => {
  const bytes = new Uint8Array(end - start)
  for (let filled = 0; filled < bytes.length;) {
    const count = fs.readSync(descriptor, bytes, filled, bytes.length - filled, start + filled)
    if (count === 0) return bytes.subarray(0, filled)
    filled += count
  }
  return bytes
}

const stateOfOpen = (descriptor: number): FileState => stateOfStats(fs.fstatSync(descriptor, statOptions))

export const stateAt = (path: string): FileState | undefined => {
  const stats = fs.statSync(path, ifThere)
  return stats && stateOfStats(stats)
}

const statAndReadAt = (path: string, known: FileState | undefined): StatAndBytes | undefined => {
  const state = stateAt(path)
  const isShort = state && isReadEagerly(state, known)
  const bytes = isShort ? reading(path, (descriptor) => readFrom(descriptor, { start: 0, end: state.size })) : undefined
  return state && { state, bytes }
}

const lstatAt = (path: string): LstatResult => {
  const stats = fs.lstatSync(path, ifThere)
  return stats?.isSymbolicLink()
    ? { state: stateAt(path), link: fs.readlinkSync(path) }
    : { state: stats && stateOfStats(stats), link: undefined }
}

const linkTargetAt = (path: string): string | undefined =>
  fs.lstatSync(path, ifThere)?.isSymbolicLink() ? fs.readlinkSync(path) : undefined

/**
 * Unlinks an open file and closes it in the thread pool, since freeing its blocks can wait for the disk. Not for
 * Windows, which may keep the name until then.
 */
const unlinkAndFreeAsync = (path: string): void => {
  const descriptor = fs.openSync(path, readFlags)
  try {
    fs.unlinkSync(path)
  } finally {
    fs.close(descriptor, () => {})
  }
}

const isLong = ({ start, end }: ByteRange): boolean => end - start > maxBlockingRead

/** `usual` is the fallback, and must work on the same files. */
export const nodeCalls = (usual: Calls): Calls => ({
  stat: (path) =>
    attempt(
      () => stateAt(path),
      () => usual.stat(path)
    ),
  lstat: (path) =>
    attempt(
      () => lstatAt(path),
      () => usual.lstat(path)
    ),
  statAndRead: (path, known) =>
    afterYield(
      attempt(
        () => statAndReadAt(path, known),
        () => usual.statAndRead(path, known)
      )
    ),
  read: (path, range) =>
    isLong(range)
      ? usual.read(path, range)
      : attempt(
          () => reading(path, (descriptor) => readFrom(descriptor, range)),
          () => usual.read(path, range)
        ),
  readAndStat: (path, range) =>
    isLong(range)
      ? usual.readAndStat(path, range)
      : attempt(
          () => reading(path, (descriptor) => ({ bytes: readFrom(descriptor, range), state: stateOfOpen(descriptor) })),
          () => usual.readAndStat(path, range)
        ),
  linkTarget: (path) =>
    attempt(
      () => linkTargetAt(path),
      () => usual.linkTarget(path)
    ),
  names: (path) =>
    afterYield(
      attempt(
        () => ifPresent(() => fs.readdirSync(path)),
        () => usual.names(path)
      )
    ),

  open: (path, flag, mode) =>
    afterYield(
      attempt(
        () => new NodeFile(path, fs.openSync(path, flag, mode)),
        () => usual.open(path, flag, mode)
      )
    ),
  syncFolder: (path) => inThreadPool("sync", path, (done) => syncFolder(path, done)),
  symlink: (target, path) =>
    attempt(
      () => fs.symlinkSync(target, path),
      () => usual.symlink(target, path)
    ),
  link: (from, to) =>
    attempt(
      () => fs.linkSync(from, to),
      () => usual.link(from, to)
    ),
  chmod: (path, mode) =>
    attempt(
      () => fs.chmodSync(path, mode),
      () => usual.chmod(path, mode)
    ),
  // Freeing the blocks of a file that is replaced can take long.
  rename: (from, to) =>
    Effect.suspend(() =>
      fs.existsSync(to)
        ? usual.rename(from, to)
        : attempt(
            () => fs.renameSync(from, to),
            () => usual.rename(from, to)
          )
    ),
  unlink: (path) =>
    attempt(
      () => ifPresent(() => fs.unlinkSync(path)),
      () => usual.unlink(path)
    ),
  unlinkSynced: (path) =>
    attempt(
      () => (process.platform === "win32" ? fs.unlinkSync(path) : unlinkAndFreeAsync(path)),
      () => usual.unlink(path)
    )
})
