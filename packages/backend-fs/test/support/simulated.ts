/** The platform's `FileSystem` on a `Volume`, with a hook before every call. */
import { fromNullishOr } from "#effect"
import { failedCall, type File, FileSystem, type PlatformError } from "#effect/platform"
import { FileTypeId, isPlatformError, makeFileSystem, posixPath, statNumber } from "#effect/testing"
import { FsStore } from "@revlog/backend-fs"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { textOf, utf8 } from "../../../../test/support/text.js"
import type { Inode, Volume } from "./Volume.js"

export interface Call {
  readonly name: string
  readonly path: string
  readonly writes: boolean
}

/** Runs before a call, and may give an `errno` name for it to fail with. */
export type Hook = (call: Call) => string | void | Effect.Effect<string | void>

/** One error for each code, since making errors would be most of a test's work. */
const errors = new Map<string, PlatformError>()

const reasons: Record<string, "NotFound" | "AlreadyExists"> = { ENOENT: "NotFound", EEXIST: "AlreadyExists" }

const raise = (code: string): never => {
  throw errors.get(code) ?? errors.set(code, failedCall("simulated", "", { code }, reasons[code])).get(code)
}

const infoOf = (volume: Volume, inode: Inode): File.Info => ({
  type: inode.type,
  mtime: Option.some(new Date(inode.modified)),
  atime: Option.none(),
  birthtime: Option.some(new Date(volume.keepsBirthTimes ? inode.born : 0)),
  dev: statNumber(1),
  ino: Option.some(statNumber(inode.ino)),
  mode: inode.mode,
  nlink: Option.some(statNumber([...volume.names.values()].filter((other) => other === inode).length)),
  uid: fromNullishOr(inode.owner?.uid),
  gid: fromNullishOr(inode.owner?.gid),
  rdev: Option.none(),
  size: BigInt(inode.bytes.length),
  blksize: Option.none(),
  blocks: Option.none()
})

/** Each run of a volume has this process's pid but a start time of its own, so earlier runs count as dead. */
const procFile = ({ boots, runs }: Volume, path: string) =>
  path.endsWith("boot_id") ? `${boots}`.padStart(8, "0") : `${process.pid} (node) R${" 0".repeat(18)} ${runs}`

/** Mercurial's lock names only a pid. One from an earlier run of a volume is read as that of no process. */
const withRun = ({ runs }: Volume, holder: string) => holder.replace(/^[^:]*:\d+$/, `$& in run ${runs}`)
const holderNow = ({ runs }: Volume, holder: string) =>
  holder.replace(/(\d+) in run (\d+)$/, (_, pid, run) => (Number(run) === runs ? pid : "999999999"))

const simulatedFileSystem = (volume: Volume, hook: Hook = () => {}): FileSystem => {
  const call = <A>(name: string, path: string, writes: boolean, run: () => A) =>
    Effect.suspend(() => {
      const verdict = hook({ name, path, writes })
      return Effect.flatMap(Effect.isEffect(verdict) ? verdict : Effect.succeed(verdict), (code) => {
        try {
          return Effect.succeed(code ? raise(code) : run())
        } catch (error) {
          return isPlatformError(error) ? Effect.fail(error) : Effect.die(error)
        }
      })
    })
  const find = (path: string) => volume.names.get(path) ?? raise("ENOENT")
  const create = (path: string, type: Inode["type"], mode: number, bytes?: Uint8Array) => {
    if (volume.names.has(path)) raise("EEXIST")
    return volume.hasFolderFor(path) ? volume.create(path, type, mode, bytes) : raise("ENOENT")
  }

  const handleOf = (path: string, inode: Inode, appends: boolean): File => {
    let position = 0
    const write = (bytes: Uint8Array) =>
      call("write", path, true, () => {
        volume.change(inode, { at: appends ? inode.bytes.length : position, bytes: new Uint8Array(bytes) })
        position += bytes.length
        return bytes.length
      })
    return {
      [FileTypeId]: FileTypeId,
      stat: call("fstat", path, false, () => infoOf(volume, inode)),
      seek: (offset) => Effect.sync(() => void (position = Number(offset))),
      sync: call("sync", path, true, () =>
        inode.type === "File" ? volume.syncFile(inode) : volume.syncFolder(path)
      ).pipe(
        // Like Linux, which never tries again to write what a sync failed on.
        Effect.tapError(() => Effect.sync(() => (inode.unsynced = [])))
      ),
      read: (buffer) =>
        call("read", path, false, () => {
          const bytes = inode.bytes.subarray(position, position + buffer.length)
          buffer.set(bytes)
          position += bytes.length
          return bytes.length
        }),
      readAlloc: () => Effect.die(new Error("not simulated")),
      truncate: (size) => call("truncate", path, true, () => volume.change(inode, { size: Number(size ?? 0) })),
      write,
      // In two calls, so that a writer can be stopped, or seen, in the middle.
      writeAll: (bytes) => {
        const half = bytes.length >> 1
        return Effect.asVoid(Effect.zip(write(bytes.subarray(0, half)), write(bytes.subarray(half))))
      }
    }
  }

  return makeFileSystem({
    access: (path) => call("access", path, false, () => void find(path)),
    // The only links here are locks, which lead nowhere.
    stat: (path) =>
      call("stat", path, false, () =>
        find(path).type === "SymbolicLink" ? raise("ENOENT") : infoOf(volume, find(path))
      ),
    realPath: (path) => call("realPath", path, false, () => find(path) && path),
    readDirectory: (given) => {
      const path = given.replace(/\/$/, "")
      return call("readDirectory", path, false, () => find(path) && volume.namesIn(path))
    },
    readFile: (path) => call("readFile", path, false, () => find(path).bytes.slice()),
    readFileString: (path) =>
      path.startsWith("/proc/")
        ? Effect.sync(() => procFile(volume, path))
        : call("readFile", path, false, () =>
            find(path).type === "SymbolicLink" ? raise("ENOENT") : textOf(find(path).bytes)
          ),
    readLink: (path) =>
      call("readLink", path, false, () =>
        find(path).type === "SymbolicLink" ? holderNow(volume, textOf(find(path).bytes)) : raise("EINVAL")
      ),
    open: (path, { flag = "r", mode = 0o666 } = {}) =>
      call(flag === "wx" ? "create" : "open", path, flag === "wx", () =>
        handleOf(path, flag === "wx" ? create(path, "File", mode) : find(path), flag === "a")
      ),
    symlink: (target, path) =>
      call("symlink", path, true, () => void create(path, "SymbolicLink", 0, utf8(withRun(volume, target)))),
    link: (from, to) =>
      call("link", to, true, () => (volume.names.has(to) ? raise("EEXIST") : volume.rename([[to, find(from)]]))),
    makeDirectory: (path, { mode = 0o755 } = {}) =>
      call("makeDirectory", path, true, () => {
        for (const { index } of path.matchAll(/(?<=.)(\/|$)/g)) {
          if (!volume.names.has(path.slice(0, index))) create(path.slice(0, index), "Directory", mode)
        }
      }),
    copyFile: (from, to) =>
      call("copyFile", to, true, () => volume.change(find(to), { at: 0, bytes: find(from).bytes })),
    chmod: (path, mode) => call("chmod", path, true, () => void (find(path).mode = mode)),
    chown: (path, uid, gid) => call("chown", path, true, () => void (find(path).owner = { uid, gid })),
    utimes: (path, _, time) =>
      call("utimes", path, true, () => {
        find(path).modified = typeof time === "number" ? Math.floor(time * 1000) : time.getTime()
      }),
    remove: (path, options) =>
      call(
        "remove",
        path,
        true,
        () =>
          find(path) &&
          volume.rename([path, ...(options?.recursive ? volume.pathsUnder(path) : [])].map((it) => [it, undefined]))
      ),
    rename: (from, to) =>
      call("rename", to, true, () =>
        volume.rename(
          [from, ...volume.pathsUnder(from)].flatMap(
            (path) =>
              [
                [to + path.slice(from.length), find(path)],
                [path, undefined]
              ] as const
          )
        )
      )
  })
}

export const simulatedRoot = "/home/store"

export const simulatedStore = (volume: Volume, hook?: Hook, options?: Partial<FsStore.Options>) =>
  Layer.provide(
    FsStore.layer({ root: simulatedRoot, ...options }),
    Layer.merge(Layer.succeed(FileSystem, simulatedFileSystem(volume, hook)), posixPath)
  )

export const readOnly: Hook = ({ writes }) => (writes ? "EROFS" : undefined)
