import type { FileSystem, Path, PlatformError } from "#effect/platform"
import { type ByteRange, InvalidKey, StoreFailure } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Call, Calls, LstatResult, OpenFile, ReadAndStat, StatAndBytes, WriteFlag } from "../calls/Calls.js"
import { ifPresent } from "../calls/codes.js"
import type { FileState } from "../calls/FileState.js"
import { type DiskError, diskError } from "./failure.js"
import { checkName } from "./names.js"

/** The files under a root, by their names in the store and with the store's errors. */
export class Disk {
  readonly root: string
  private readonly prefix: string
  /** Node puts U+FFFD for the bytes of a working folder's name that are not UTF-8, which names another folder. */
  private readonly isMisnamed: boolean

  constructor(
    /** Used for the infrequent calls. */
    readonly fs: FileSystem,
    /** These may be replaced by `nodeCalls` at any time. */
    public calls: Calls,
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
  ifPresent<A>(file: string, call: (path: string) => Call<A>): Effect.Effect<A | undefined, DiskError> {
    return this.at(file, (path) => ifPresent(call(path)))
  }

  /** Follows links, and refuses all but plain files: opening a pipe would hang. */
  stat(file: string): Effect.Effect<FileState | undefined, DiskError> {
    return this.plainFile(file, this.calls.stat, (state) => state)
  }

  lstat(file: string): Effect.Effect<LstatResult, DiskError> {
    return this.plainFile(file, this.calls.lstat, ({ state }) => state)
  }

  statAndRead(file: string, known?: FileState): Effect.Effect<StatAndBytes | undefined, DiskError> {
    return this.plainFile(
      file,
      (path) => this.calls.statAndRead(path, known),
      (statAndRead) => statAndRead?.state
    )
  }

  private plainFile<A>(
    file: string,
    look: (path: string) => Call<A>,
    stateIn: (found: A) => FileState | undefined
  ): Effect.Effect<A, DiskError> {
    const path = this.pathOf(file)
    return Effect.matchEffect(look(path), {
      onFailure: (error) => Effect.fail(diskError(file, path, error)),
      onSuccess: (found) => {
        const kind = stateIn(found)?.kind
        if (!kind || kind === "file") return Effect.succeed(found)
        const detail = `${path} is ${kind === "folder" ? "a folder" : "not a plain file"}. Check the name.`
        return Effect.fail(new StoreFailure({ key: "", reason: "Refused", detail }))
      }
    })
  }

  linkTarget(file: string): Effect.Effect<string | undefined> {
    return this.calls.linkTarget(this.pathOf(file))
  }

  read(file: string, range: ByteRange): Effect.Effect<Uint8Array | undefined, DiskError> {
    return this.at(file, (path) => this.calls.read(path, range))
  }

  readAndStat(file: string, range: ByteRange): Effect.Effect<ReadAndStat | undefined, DiskError> {
    return this.at(file, (path) => this.calls.readAndStat(path, range))
  }

  /** Opens `file` for as long as `use` works on it. */
  using<E>(
    file: string,
    flag: WriteFlag,
    use: (handle: OpenFile) => Effect.Effect<void, E>,
    mode?: number
  ): Effect.Effect<void, E | DiskError> {
    const open = this.at(file, (path) => this.calls.open(path, flag, mode))
    return Effect.acquireUseRelease(open, use, (handle) => handle.close)
  }

  /** Like `using`, and syncs it afterwards. */
  change<E>(
    file: string,
    flag: WriteFlag,
    change: (handle: OpenFile) => Effect.Effect<void, E>
  ): Effect.Effect<void, E | DiskError> {
    return this.using(file, flag, (handle) =>
      Effect.flatMap(change(handle), () => (this.syncs ? this.at(file, () => handle.sync) : Effect.void))
    )
  }

  syncFolder(folder: string): Effect.Effect<void, DiskError> {
    return this.syncs ? this.at(folder, this.calls.syncFolder) : Effect.void
  }

  rename(from: string, to: string): Effect.Effect<void, DiskError> {
    return this.at(to, (path) => this.calls.rename(this.pathOf(from), path))
  }

  /** A missing file is no error. */
  remove(file: string): Effect.Effect<void, DiskError> {
    return this.ifPresent(file, this.fs.remove)
  }

  /** `remove` for a lock, a journal or a note, which is too small to take long. */
  unlink(file: string): Effect.Effect<void, DiskError> {
    return this.at(file, this.calls.unlink)
  }

  /** `unlink` for a file that a commit has synced. */
  unlinkSynced(file: string): Effect.Effect<void, DiskError> {
    return this.at(file, this.syncs ? this.calls.unlinkSynced : this.calls.unlink)
  }

  /** The names in `folder`; none if it is missing. */
  names(folder: string): Effect.Effect<ReadonlyArray<string>, DiskError> {
    return Effect.map(this.at(folder, this.calls.names), (names) => names ?? [])
  }
}
