/** Reads what is under a folder as it is at that moment, and follows no link, even one that is swapped in meanwhile. */
import { LimitExceeded } from "@revlog/core"
import * as Effect from "effect/Effect"
import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  lstatSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  type Stats,
  statSync
} from "node:fs"
import { FolderFailure } from "../../RepositoryError.js"
import { textOf } from "../format/ByteString.js"
import { bytesOf, cannot } from "./paths.js"
import type { FileKind } from "./trackedFiles.js"

export type FolderError = FolderFailure | LimitExceeded

export interface FileContent {
  readonly kind: FileKind
  /** For a link, its target. */
  readonly content: Uint8Array
}

export interface FolderEntry {
  readonly name: string
  /** `other` is a socket, a FIFO or a device. */
  readonly kind: FileKind | "folder" | "other"
  readonly size: number
}

// Opening a FIFO that was swapped in would otherwise wait for a writer.
const readingFlags = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK
/** Node has no `openat`, but on Linux a path can start from an open folder. */
const descriptors = process.platform === "linux" && existsSync("/proc/self/fd") ? "/proc/self/fd" : undefined
/** After this many reads, a file that keeps changing, such as a log, is taken as it was last read. */
const maxReads = 5

const codeOf = (cause: unknown): string => (cause as NodeJS.ErrnoException).code ?? ""

const kindOf = (status: Stats): FolderEntry["kind"] =>
  status.isFile()
    ? status.mode & 0o100
      ? "executable"
      : "file"
    : status.isDirectory()
      ? "folder"
      : status.isSymbolicLink()
        ? "symlink"
        : "other"

const withOpen = <A>(path: string, flags: number, use: (descriptor: number) => A): A => {
  const descriptor = openSync(bytesOf(path), flags)
  try {
    return use(descriptor)
  } finally {
    closeSync(descriptor)
  }
}

/** Gives `use` a path that leads to the folder `parts` under `start`, and ends with a slash. */
const descend = <A>(
  start: string,
  [part, ...rest]: ReadonlyArray<string>,
  use: (folder: string) => A
): A | undefined => {
  if (part === undefined) return use(start)
  if (!descriptors)
    return lstatSync(bytesOf(start + part)).isDirectory() ? descend(`${start}${part}/`, rest, use) : undefined
  return withOpen(start + part, readingFlags | constants.O_DIRECTORY, (folder) =>
    descend(`${descriptors}/${folder}/`, rest, use)
  )
}

export class DiskFolder {
  /** `root` ends with a slash. */
  private constructor(
    readonly root: string,
    readonly maxSize: number
  ) {}

  /** The folder itself may be named through a link. */
  static open(name: string, maxSize: number): Effect.Effect<DiskFolder, FolderFailure> {
    return Effect.flatMap(
      Effect.try({ try: () => statSync(bytesOf(name)), catch: cannot(`read ${name}`) }),
      (status) =>
        status.isDirectory()
          ? Effect.succeed(new DiskFolder(name.replace(/\/*$/, "/"), maxSize))
          : new FolderFailure({ reason: "NotAFolder", detail: `${name} is not a folder.` })
    )
  }

  tooLarge(path: string, size: number): LimitExceeded {
    return new LimitExceeded({ key: this.root + path, limit: "maxTextSize", size, max: this.maxSize })
  }

  /** `prefix` is empty, or ends with a slash. A folder that has gone is empty. */
  entries(prefix: string): Effect.Effect<ReadonlyArray<FolderEntry>, FolderFailure> {
    const list = (folder: string): Array<FolderEntry> =>
      readdirSync(bytesOf(folder), "buffer")
        .map(textOf)
        .flatMap((name) => {
          const status = lstatSync(bytesOf(folder + name), { throwIfNoEntry: false })
          return status ? [{ name, kind: kindOf(status), size: status.size }] : []
        })
    return Effect.map(this.within(prefix, list), (entries) => entries ?? [])
  }

  /** `undefined` if there is no such file or link now. One that is written to meanwhile is read again. */
  read(path: string): Effect.Effect<FileContent | undefined, FolderError> {
    const readOpen = (descriptor: number): (FileContent & { readonly isSteady: boolean }) | number | undefined => {
      const before = fstatSync(descriptor)
      if (!before.isFile()) return undefined
      if (before.size > this.maxSize) return before.size
      const [content, after] = [readFileSync(descriptor), fstatSync(descriptor)]
      return {
        kind: kindOf(after) as FileKind,
        content,
        isSteady: after.mtimeMs === before.mtimeMs && after.size === content.length
      }
    }
    const read = (folder: string) => {
      const name = folder + path.slice(path.lastIndexOf("/") + 1)
      for (let reads = 1; ; reads++) {
        const kind = kindOf(lstatSync(bytesOf(name)))
        if (kind === "folder" || kind === "other") return undefined
        try {
          if (kind === "symlink") return { kind, content: readlinkSync(bytesOf(name), "buffer") }
          const found = withOpen(name, readingFlags, readOpen)
          if (typeof found !== "object" || found.isSteady || reads === maxReads) return found
        } catch (cause) {
          // A link has taken the place of a file, or the reverse.
          if (!["ELOOP", "EINVAL"].includes(codeOf(cause))) throw cause
          if (reads === maxReads) return undefined
        }
      }
    }
    return Effect.flatMap(this.within(path, read), (found) =>
      typeof found === "number" ? Effect.fail(this.tooLarge(path, found)) : Effect.succeed(found)
    )
  }

  /** Runs `use` in the folder that holds `path`. Whatever is there and cannot be read is a failure, and never just absent. */
  private within<A>(path: string, use: (folder: string) => A): Effect.Effect<A | undefined, FolderFailure> {
    const attempt = (): A | undefined => {
      try {
        return descend(this.root, path.split("/").slice(0, -1), use)
      } catch (cause) {
        if (["ENOENT", "ENOTDIR", "ELOOP"].includes(codeOf(cause)) && existsSync(bytesOf(this.root))) return undefined
        throw cause
      }
    }
    return Effect.try({ try: attempt, catch: cannot(`read ${this.root}${path}`) })
  }
}
