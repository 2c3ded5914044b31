/**
 * Node's file system, except that looking and reading block. A repository is thousands of tiny files, and handing a
 * call to another thread costs many times what the call does. Writes and syncs still go to other threads.
 */
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as ByteSize from "effect/ByteSize"
import * as Effect from "effect/Effect"
import { type File, FileSystem, FileTypeId, type SeekMode } from "effect/FileSystem"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { type PlatformError, systemError, type SystemErrorTag } from "effect/PlatformError"
import * as fs from "node:fs"
import { promisify } from "node:util"
import { breathe } from "./breathe.js"

const reasons: Readonly<Record<string, SystemErrorTag>> = {
  ENOENT: "NotFound",
  EACCES: "PermissionDenied",
  EISDIR: "BadResource",
  ENOTDIR: "BadResource",
  ELOOP: "BadResource",
  EBADF: "BadResource"
}

const failure = (method: string, pathOrDescriptor: string | number, cause: unknown): PlatformError => {
  const { code = "", message } = cause as NodeJS.ErrnoException
  const _tag = reasons[code] ?? "Unknown"
  return systemError({ _tag, module: "FileSystem", method, pathOrDescriptor, description: message, cause })
}

const call = <A>(method: string, target: string | number, run: () => A): Effect.Effect<A, PlatformError> =>
  Effect.try({ try: run, catch: (cause) => failure(method, target, cause) })

const typeOf = (status: fs.BigIntStats): File.Type =>
  status.isFile() ? "File" : status.isDirectory() ? "Directory" : "Unknown"

const infoOf = (status: fs.BigIntStats): File.Info => ({
  type: typeOf(status),
  mtime: Option.some(status.mtime),
  atime: Option.some(status.atime),
  birthtime: Option.some(status.birthtime),
  dev: status.dev,
  rdev: Option.some(status.rdev),
  ino: Option.some(status.ino),
  mode: Number(status.mode),
  nlink: Option.some(status.nlink),
  uid: Option.some(Number(status.uid)),
  gid: Option.some(Number(status.gid)),
  size: ByteSize.bytes(status.size),
  blksize: Option.some(ByteSize.bytes(status.blksize)),
  blocks: Option.some(status.blocks)
})

class ReadOnlyFile implements File {
  readonly [FileTypeId] = FileTypeId
  private position = 0

  constructor(readonly fd: number) {}

  get stat(): File["stat"] {
    return call("stat", this.fd, () => infoOf(fs.fstatSync(this.fd, { bigint: true })))
  }

  get sync(): File["sync"] {
    return Effect.tryPromise({
      try: () => promisify(fs.fsync)(this.fd),
      catch: (cause) => failure("sync", this.fd, cause)
    })
  }

  seek(offset: bigint, from: SeekMode): Effect.Effect<bigint> {
    return Effect.sync(() => BigInt((this.position = Number(offset) + (from === "start" ? 0 : this.position))))
  }

  read(buffer: Uint8Array, options?: File.ReadOptions): Effect.Effect<number, PlatformError> {
    return call("read", this.fd, () => {
      const count = fs.readSync(this.fd, buffer, 0, buffer.length, options?.position ?? this.position)
      if (options?.position === undefined) this.position += count
      return count
    })
  }

  readAlloc(size: number, options?: File.ReadOptions): Effect.Effect<Option.Option<Uint8Array>, PlatformError> {
    return Effect.suspend(() => {
      const buffer = new Uint8Array(size)
      return Effect.map(this.read(buffer, options), (count) =>
        count > 0 ? Option.some(buffer.subarray(0, count)) : Option.none()
      )
    })
  }

  write(): Effect.Effect<never, PlatformError> {
    return Effect.fail(failure("write", this.fd, { code: "EBADF", message: "the file is open for reading" }))
  }

  writeAll(): Effect.Effect<never, PlatformError> {
    return this.write()
  }

  truncate(): Effect.Effect<never, PlatformError> {
    return this.write()
  }
}

const stat = (path: string): Effect.Effect<File.Info, PlatformError> =>
  Effect.andThen(
    breathe,
    call("stat", path, () => infoOf(fs.statSync(path, { bigint: true })))
  )

const openToRead = (path: string): ReturnType<FileSystem["open"]> =>
  Effect.acquireRelease(
    call("open", path, () => new ReadOnlyFile(fs.openSync(path, "r"))),
    ({ fd }) => Effect.sync(() => fs.closeSync(fd))
  )

export const fileSystemLayer: Layer.Layer<FileSystem> = Layer.provide(
  Layer.effect(
    FileSystem,
    Effect.map(FileSystem, (node): FileSystem => ({
      ...node,
      stat,
      readFile: (path) => call("readFile", path, () => fs.readFileSync(path)),
      readLink: (path) => call("readLink", path, () => fs.readlinkSync(path)),
      open: (path, options) => ((options?.flag ?? "r") === "r" ? openToRead(path) : node.open(path, options))
    }))
  ),
  NodeFileSystem.layer
)
