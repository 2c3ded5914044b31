/**
 * Node's file system, except that looking and reading block. A repository is thousands of tiny files, and handing a
 * call to another thread costs many times what the call does. Writes and syncs still go to other threads.
 */
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import { type PlatformError, SystemError, type SystemErrorReason } from "@effect/platform/Error"
import {
  type File,
  FileDescriptor,
  FileSystem,
  FileTypeId,
  type SeekMode,
  Size,
  type SizeInput
} from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as fs from "node:fs"
import { promisify } from "node:util"
import { breathe } from "./breathe.js"

const reasons: Readonly<Record<string, SystemErrorReason>> = {
  ENOENT: "NotFound",
  EACCES: "PermissionDenied",
  EISDIR: "BadResource",
  ENOTDIR: "BadResource",
  ELOOP: "BadResource",
  EBADF: "BadResource"
}

const failure = (method: string, pathOrDescriptor: string | number, cause: unknown): PlatformError => {
  const { code = "", message } = cause as NodeJS.ErrnoException
  const reason = reasons[code] ?? "Unknown"
  return new SystemError({ module: "FileSystem", method, reason, pathOrDescriptor, description: message, cause }, true)
}

const call = <A>(method: string, target: string | number, run: () => A): Effect.Effect<A, PlatformError> =>
  Effect.try({ try: run, catch: (cause) => failure(method, target, cause) })

const typeOf = (status: fs.Stats): File.Type =>
  status.isFile() ? "File" : status.isDirectory() ? "Directory" : "Unknown"

const infoOf = (status: fs.Stats): File.Info => ({
  type: typeOf(status),
  mtime: Option.some(status.mtime),
  atime: Option.some(status.atime),
  birthtime: Option.some(status.birthtime),
  dev: status.dev,
  rdev: Option.some(status.rdev),
  ino: Option.some(status.ino),
  mode: status.mode,
  nlink: Option.some(status.nlink),
  uid: Option.some(status.uid),
  gid: Option.some(status.gid),
  size: Size(status.size),
  blksize: Option.some(Size(status.blksize)),
  blocks: Option.some(status.blocks)
})

class ReadOnlyFile implements File {
  readonly [FileTypeId]: FileTypeId = FileTypeId
  private position = 0

  constructor(readonly fd: File.Descriptor) {}

  get stat(): File["stat"] {
    return call("stat", this.fd, () => infoOf(fs.fstatSync(this.fd)))
  }

  get sync(): File["sync"] {
    return Effect.tryPromise({
      try: () => promisify(fs.fsync)(this.fd),
      catch: (cause) => failure("sync", this.fd, cause)
    })
  }

  seek(offset: SizeInput, from: SeekMode): Effect.Effect<Size> {
    return Effect.sync(() => Size((this.position = Number(offset) + (from === "start" ? 0 : this.position))))
  }

  read(buffer: Uint8Array): Effect.Effect<Size, PlatformError> {
    return call("read", this.fd, () => {
      const count = fs.readSync(this.fd, buffer, 0, buffer.length, this.position)
      this.position += count
      return Size(count)
    })
  }

  readAlloc(size: SizeInput): Effect.Effect<Option.Option<Uint8Array>, PlatformError> {
    return Effect.suspend(() => {
      const buffer = new Uint8Array(Number(size))
      return Effect.map(this.read(buffer), (count) =>
        count > 0 ? Option.some(buffer.subarray(0, Number(count))) : Option.none()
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
  Effect.zipRight(
    breathe,
    call("stat", path, () => infoOf(fs.statSync(path)))
  )

const openToRead = (path: string): ReturnType<FileSystem["open"]> =>
  Effect.acquireRelease(
    call("open", path, () => new ReadOnlyFile(FileDescriptor(fs.openSync(path, "r")))),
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
