import { catchAll } from "#effect"
import { type File, type FileSystem, type OpenFlag, type Path, type PlatformError, seek } from "#effect/platform"
import { type ByteRange, InvalidKey, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import { codeOf, type DiskError, diskError, isMissing } from "./failure.js"
import { type FileState, stateOf } from "./FileState.js"
import { checkName } from "./names.js"

/** One system call moves less than 2 GiB. */
export const maxTransfer = 2 ** 30

/** How Windows and some network file systems say that they do not sync folders. */
const folderSyncRefusals = new Set(["EINVAL", "ENOTSUP", "EISDIR", "EPERM", "EBADF"])

const readFrom = Effect.fnUntraced(function* (handle: File, { start, end }: ByteRange) {
  const bytes = new Uint8Array(end - start)
  if (start > 0) yield* seek(handle, start)
  let filled = 0
  while (filled < bytes.length) {
    const count = Number(yield* handle.read(bytes.subarray(filled, filled + maxTransfer)))
    if (count === 0) return bytes.subarray(0, filled)
    filled += count
  }
  return bytes
})

export interface Stamped {
  readonly bytes: Uint8Array
  readonly state: FileState
}

/** The files under a root, by their names in the store and with the store's errors. */
export class Disk {
  readonly root: string
  private readonly prefix: string
  /** Node puts U+FFFD for the bytes of a working folder's name that are not UTF-8, which names another folder. */
  private readonly isMisnamed: boolean

  constructor(
    readonly fs: FileSystem,
    readonly path: Path,
    root: string,
    readonly syncs: boolean
  ) {
    this.root = path.resolve(root)
    this.isMisnamed = !path.isAbsolute(root) && path.resolve().includes("\ufffd")
    this.prefix = this.root.endsWith(path.sep) ? this.root : this.root + path.sep
  }

  pathOf(file: string): string {
    return file === "" ? this.root : this.prefix + file
  }

  check(file: string): Effect.Effect<void, InvalidKey> {
    if (this.isMisnamed)
      return new InvalidKey({ key: file, detail: "the store's root is relative to a folder whose name is not UTF-8" })
    return checkName(file, this.path.sep)
  }

  /** Runs a call on the path of `file`. */
  at<A, R>(file: string, call: (path: string) => Effect.Effect<A, PlatformError, R>): Effect.Effect<A, DiskError, R> {
    const path = this.pathOf(file)
    return Effect.mapError(call(path), (error) => diskError(file, path, error))
  }

  /** Like `at`, but a missing file gives `undefined`. */
  ifPresent<A>(
    file: string,
    call: (path: string) => Effect.Effect<A, PlatformError>
  ): Effect.Effect<A | undefined, DiskError> {
    const path = this.pathOf(file)
    return catchAll(call(path), (error) =>
      isMissing(error) ? Effect.succeed(undefined) : Effect.fail(diskError(file, path, error))
    )
  }

  /** Follows links, and refuses all but plain files: opening a pipe would hang. */
  stat(file: string): Effect.Effect<FileState | undefined, DiskError> {
    return Effect.flatMap(this.ifPresent(file, this.fs.stat), (info) => {
      if (info === undefined || info.type === "File") return Effect.succeed(info && stateOf(info))
      const detail = `${this.pathOf(file)} is ${info.type === "Directory" ? "a folder" : "not a plain file"}. Check the name.`
      return Effect.fail(new StoreFailure({ key: "", reason: "Refused", detail }))
    })
  }

  /** What `file` points to, if it is a symbolic link. */
  linkTarget(file: string): Effect.Effect<string | undefined> {
    return Effect.orElseSucceed(this.fs.readLink(this.pathOf(file)), () => undefined)
  }

  /** As much of `range` as there is. */
  read(file: string, range: ByteRange): Effect.Effect<Uint8Array | undefined, DiskError> {
    return this.reading(file, (handle) => readFrom(handle, range))
  }

  /** Like `read`, with the state of the file that was read, as it was afterwards. */
  readStamped(file: string, range: ByteRange): Effect.Effect<Stamped | undefined, DiskError> {
    return this.reading(file, (handle) =>
      Effect.zipWith(readFrom(handle, range), handle.stat, (bytes, info) => ({ bytes, state: stateOf(info) }))
    )
  }

  private reading<A>(
    file: string,
    use: (handle: File) => Effect.Effect<A, PlatformError>
  ): Effect.Effect<A | undefined, DiskError> {
    return this.ifPresent(file, (path) => Effect.scoped(Effect.flatMap(this.fs.open(path), use)))
  }

  /** Opens `file`, lets `change` work on it, and syncs it. */
  change<E>(
    file: string,
    flag: OpenFlag,
    change: (handle: File) => Effect.Effect<void, E>,
    mode?: number
  ): Effect.Effect<void, E | DiskError> {
    return this.at(file, (path) => this.fs.open(path, { flag, ...(mode !== undefined && { mode }) })).pipe(
      Effect.tap(change),
      Effect.flatMap((handle) => (this.syncs ? this.at(file, () => handle.sync) : Effect.void)),
      Effect.scoped
    )
  }

  /** Makes the names in `folder` durable. */
  syncFolder(folder: string): Effect.Effect<void, DiskError> {
    if (!this.syncs) return Effect.void
    return this.at(folder, (path) =>
      Effect.scoped(Effect.flatMap(this.fs.open(path), (handle) => handle.sync)).pipe(
        Effect.catchIf(
          (error) => folderSyncRefusals.has(codeOf(error)),
          () => Effect.void
        )
      )
    )
  }

  rename(from: string, to: string): Effect.Effect<void, DiskError> {
    return this.at(to, (path) => this.fs.rename(this.pathOf(from), path))
  }

  /** A missing file is no error. */
  remove(file: string): Effect.Effect<void, DiskError> {
    return this.ifPresent(file, this.fs.remove)
  }

  /** The names in `folder`; none if it is missing. */
  names(folder: string): Effect.Effect<ReadonlyArray<string>, DiskError> {
    return Effect.map(this.ifPresent(folder, this.fs.readDirectory), (names) => names ?? [])
  }
}
