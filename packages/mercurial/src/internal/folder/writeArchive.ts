/**
 * Nothing is written through a link: the folder starts empty, all is created exclusively, and links come after the last
 * file and folder. That holds too where a file system takes two names for one.
 */
import { catchAll } from "#effect"
import type { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  realpathSync,
  symlinkSync,
  unlinkSync,
  writeFileSync
} from "node:fs"
import { basename, dirname, join, sep } from "node:path"
import { FolderFailure } from "../../RepositoryError.js"
import { textOf } from "../format/ByteString.js"
import { affectsOneFile } from "../history/files.js"
import { meansHg, type Placed, planArchive } from "./archivePlan.js"
import { forEachFile } from "./forEachFile.js"
import { bytesOf, cannot } from "./paths.js"
import type { TrackedFile } from "./trackedFiles.js"

/** The errors that are due to one name or one link's target, and not to the disk. */
const refusals: Readonly<Record<string, string>> = {
  EEXIST: "This file system takes its path for that of another file.",
  ENOTDIR: "This file system takes its folder for another file.",
  ENAMETOOLONG: "Its name or its target is too long for this file system.",
  EILSEQ: "This file system does not allow its name.",
  EINVAL: "This file system does not allow its name.",
  EPERM: "This file system does not allow it."
}

/** Follows the links in as much of a path as exists. */
const realPath = (path: string): string =>
  existsSync(bytesOf(path)) || dirname(path) === path
    ? textOf(realpathSync.native(bytesOf(path), "buffer"))
    : join(realPath(dirname(path)), basename(path))

const makeEmptyFolder = Effect.fnUntraced(function* (folder: string) {
  const real = yield* Effect.try({ try: () => realPath(folder), catch: cannot(`make the folder ${folder}`) })
  if (real.split(sep).some(meansHg))
    return yield* new FolderFailure({
      reason: "InsideRepository",
      detail: `${folder} is or lies in a .hg. Name a folder outside it.`
    })
  const names = yield* Effect.try({
    try: () => (mkdirSync(bytesOf(folder), { recursive: true }), readdirSync(bytesOf(folder))),
    catch: (cause) =>
      (cause as NodeJS.ErrnoException).code === "EEXIST"
        ? new FolderFailure({ reason: "NotAFolder", detail: `${folder} is not a folder. Name a new or empty one.` })
        : cannot(`make the folder ${folder}`)(cause)
  })
  if (names.length > 0)
    return yield* new FolderFailure({
      reason: "NotEmpty",
      detail: `${folder} is not empty. Name a new or empty folder.`
    })
})

const createFile = (path: Buffer, content: Uint8Array, mode: number): void => {
  const descriptor = openSync(path, "wx", mode)
  try {
    writeFileSync(descriptor, content)
  } catch (cause) {
    unlinkSync(path)
    throw cause
  } finally {
    closeSync(descriptor)
  }
}

/** Writes all that can be written, and says what got another path and what was left out. */
export const writeArchive = Effect.fnUntraced(function* (
  folder: string,
  files: ReadonlyArray<TrackedFile>,
  onProgress?: Revlog.OnProgress
) {
  const plan = planArchive(files)
  yield* makeEmptyFolder(folder)
  const reasons = new Map(plan.leftOut.map(({ file, reason }) => [file, reason]))
  const leaveOut = (file: TrackedFile, reason: string) => Effect.sync(() => void reasons.set(file, reason))
  const onDisk = (path: string): Buffer => bytesOf(`${folder}/${path}`)

  const attempt = ({ file, path }: Placed, create: () => void): Effect.Effect<void, FolderFailure> =>
    catchAll(Effect.try({ try: create, catch: (cause) => cause as NodeJS.ErrnoException }), (cause) => {
      const reason = refusals[cause.code ?? ""]
      return reason === undefined ? cannot(`write ${folder}/${path}`)(cause) : leaveOut(file, reason)
    })

  const links: Array<{ readonly link: Placed; readonly target: Buffer }> = []
  const write = (placed: Placed, content: Uint8Array): Effect.Effect<void, FolderFailure> => {
    const { file, path } = placed
    if (file.kind === "symlink" && (content.length === 0 || content.includes(0)))
      return leaveOut(file, "It is a link whose target is no path.")
    return attempt(placed, () => {
      mkdirSync(onDisk(path.replace(/[^/]*$/, "")), { recursive: true })
      if (file.kind === "symlink") links.push({ link: placed, target: Buffer.from(content) })
      else createFile(onDisk(path), content, file.kind === "executable" ? 0o777 : 0o666)
    })
  }

  yield* forEachFile(
    plan.placed,
    (placed) =>
      placed.file.read.pipe(
        Effect.flatMap((content) => write(placed, content)),
        Effect.catchIf(affectsOneFile, ({ message }) => leaveOut(placed.file, message))
      ),
    onProgress
  )
  for (const { link, target } of links) yield* attempt(link, () => symlinkSync(target, onDisk(link.path)))
  return {
    moved: plan.placed.filter(({ file, path }) => path !== file.path && !reasons.has(file)),
    leftOut: files.filter((file) => reasons.has(file)).map((file) => ({ file, reason: reasons.get(file)! }))
  }
})
