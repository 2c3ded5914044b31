/** The files under a folder, found and read without following any link, even one that is swapped in meanwhile. */
import * as Effect from "effect/Effect"
import {
  type BigIntStats,
  closeSync,
  constants,
  existsSync,
  fstatSync,
  lstatSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync
} from "node:fs"
import { cannot, Failed } from "../errors.js"
import type { FileKind } from "../history/trackedFiles.js"
import { tooLarge } from "../places/inputs.js"
import { breathe } from "../terminal/breathe.js"
import { bytesOf, textOf } from "../terminal/bytes.js"
import { warn } from "../terminal/output.js"

export interface FolderFile {
  /** From the folder, with `/` between its parts. */
  readonly path: string
  readonly kind: FileKind
  /** For a link, its target. */
  readonly read: Effect.Effect<Uint8Array, Failed>
}

/** Whether a path is or lies in a `.hg` or a `.git`. */
export const isPassedOver = (path: string): boolean => /(^|\/)\.(hg|git)(\/|$)/.test(path)

// Opening a FIFO that was swapped in would otherwise wait for a writer.
const readingFlags = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK

/** Node has no `openat`, but on Linux a path can start from an open folder. */
const descriptors = process.platform === "linux" && existsSync("/proc/self/fd") ? "/proc/self/fd" : undefined

const reading = <A>(name: string, call: () => A): Effect.Effect<A, Failed> =>
  Effect.try({ try: call, catch: cannot(`read ${name}`) })

/** Opens what was seen at a name, or fails. `O_NOFOLLOW` guards only the last part, and the identity all others. */
const withOpen = <A>(
  name: string,
  { dev, ino }: Pick<BigIntStats, "dev" | "ino">,
  use: (descriptor: number) => Effect.Effect<A, Failed>
): Effect.Effect<A, Failed> => {
  const replaced = (): Failed => new Failed({ message: `${name} was replaced while it was being read. Try again.` })
  return Effect.acquireUseRelease(
    Effect.try({
      try: () => openSync(bytesOf(name), readingFlags),
      catch: (cause) => ((cause as NodeJS.ErrnoException).code === "ELOOP" ? replaced() : cannot(`read ${name}`)(cause))
    }),
    (descriptor) =>
      Effect.flatMap(
        reading(name, () => fstatSync(descriptor, { bigint: true })),
        (now) => (now.dev === dev && now.ino === ino ? use(descriptor) : Effect.fail(replaced()))
      ),
    (descriptor) => Effect.sync(() => closeSync(descriptor))
  )
}

const regularFile = (name: string, path: string, { dev, ino, mode }: BigIntStats): FolderFile => ({
  path,
  kind: mode & 0o100n ? "executable" : "file",
  read: Effect.suspend(() =>
    withOpen(name, { dev, ino }, (descriptor) => reading(name, () => readFileSync(descriptor)))
  )
})

/** The folder itself may be named through a link. Anything that cannot be read is a failure, and never just absent. */
export const listFolder = Effect.fnUntraced(function* (folder: string, maxSize: number) {
  const root = folder.replace(/\/*$/, "/")
  const top = yield* reading(folder, () => statSync(bytesOf(folder), { bigint: true }))
  if (!top.isDirectory()) return yield* new Failed({ message: `${folder} is not a folder.` })
  const files: Array<FolderFile> = []
  const folders = [{ name: root, prefix: "", status: top }]

  const visit = Effect.fnUntraced(function* (path: string, onDisk: Buffer) {
    const name = root + path
    const status = yield* reading(name, () => lstatSync(onDisk, { bigint: true }))
    if (status.isDirectory()) folders.push({ name, prefix: `${path}/`, status })
    else if (status.isSymbolicLink())
      files.push({
        path,
        kind: "symlink",
        read: Effect.succeed(yield* reading(name, () => readlinkSync(onDisk, "buffer")))
      })
    else if (!status.isFile()) yield* warn(`Skipped ${name}: it is a socket, a FIFO or a device.`)
    else if (status.size > maxSize) return yield* tooLarge(name, maxSize)
    else files.push(regularFile(name, path, status))
    yield* breathe
  })

  for (const { name, prefix, status } of folders) {
    yield* withOpen(
      name,
      status,
      Effect.fnUntraced(function* (descriptor) {
        const start = bytesOf(descriptors ? `${descriptors}/${descriptor}/` : root + prefix)
        for (const entry of yield* reading(name, () => readdirSync(start, "buffer")))
          if (!isPassedOver(textOf(entry))) yield* visit(prefix + textOf(entry), Buffer.concat([start, entry]))
      })
    )
  }
  return files
})
