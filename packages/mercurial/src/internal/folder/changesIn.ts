/** What `hg addremove` would find in a folder. */
import { sleep } from "#effect"
import type { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { createHash } from "node:crypto"
import { type FileNotFound, FolderFailure, type ReadRepositoryError } from "../../RepositoryError.js"
import type { FileChange } from "../api.js"
import { isTextUnavailable } from "../history/files.js"
import type { DiskFolder, FolderError } from "./DiskFolder.js"
import { forEachFile } from "./forEachFile.js"
import type { IgnoreRules } from "./ignore/IgnoreRules.js"
import { kindsKept } from "./kindsKept.js"
import { isPassedOver, listFolder, type Listing } from "./listFolder.js"
import { bytesOf } from "./paths.js"
import type { FileKind, TrackedFile } from "./trackedFiles.js"

const digestOf = (content: Uint8Array): string => createHash("sha256").update(content).digest("base64")

/** Reads a tracked file, or gives `undefined` if its text is censored or unavailable. */
const readIfAvailable = (file: TrackedFile) =>
  Effect.catchIf(file.read, isTextUnavailable, () => Effect.succeed(undefined))

/** For the digest of each content that is not empty, the first of the files to have it. */
const sourcesAmong = Effect.fnUntraced(function* (removed: ReadonlyArray<TrackedFile>) {
  const digests = yield* forEachFile(removed, (file) =>
    Effect.map(readIfAvailable(file), (content) => (content?.length ? digestOf(content) : undefined))
  )
  return new Map(removed.map((file, at) => [digests[at], file] as const).reverse())
})

/** Some editors move the old file away before they put the new one in its place. */
const saveMillis = 50

const folded = (path: string): string => path.normalize().toLowerCase()

export interface Changes extends Pick<Listing, "ignored" | "skipped"> {
  readonly files: ReadonlyArray<FileChange<FolderError>>
}

/** Changed contents past so many bytes are read again when the commit needs them. */
const maxBytesKept = 2 ** 22

/** Reads a file again when the commit needs it. Gives `null` if it has been deleted since it was compared. */
const readAgain = Effect.fnUntraced(function* (folder: DiskFolder, path: string, kind: FileKind) {
  const found = (yield* folder.read(path)) ?? (yield* Effect.andThen(sleep(saveMillis), folder.read(path)))
  if (!found || (found.kind === "symlink") === (kind === "symlink")) return found?.content ?? null
  return yield* new FolderFailure({
    reason: "Changed",
    detail: `${folder.root}${path} has changed its kind during the commit. Try again.`
  })
})

/** Compares a folder with the tracked files. A new file with exactly the content of a removed one is its rename. */
export const changesIn = Effect.fnUntraced(function* (
  folder: DiskFolder,
  rules: IgnoreRules,
  tracked: ReadonlyArray<TrackedFile>,
  onProgress?: Revlog.OnProgress
): Effect.fn.Return<Changes, FolderError | ReadRepositoryError | FileNotFound> {
  const before = new Map(tracked.map((file) => [file.path, file]))
  const list = listFolder(folder, rules, new Set(before.keys()))
  const listing = yield* list
  const kindToRecord = kindsKept(folder.root, new Set(listing.files.values()))
  const present = new Set<string>()
  let changedBytes = 0
  const compare = Effect.fnUntraced(function* (path: string) {
    const old = before.get(path)
    const oldContent = old && (yield* readIfAvailable(old))
    const found = yield* folder.read(path)
    if (!found) return []
    present.add(path)
    const [{ content }, kind] = [found, kindToRecord(found.kind, old?.kind)]
    const isSame = oldContent && kind === old.kind && Buffer.compare(oldContent, content) === 0
    if (isSame) return []
    changedBytes += content.length
    return [
      {
        path,
        found: found.kind,
        kind,
        content: changedBytes > maxBytesKept ? readAgain(folder, path, found.kind) : content
      }
    ]
  })
  const written = (yield* forEachFile([...listing.files.keys()], compare, onProgress)).flat()

  let removed = tracked.filter(({ path }) => !present.has(path) && !isPassedOver(path))
  if (removed.length > 0) {
    const { files } = yield* Effect.andThen(sleep(saveMillis), list)
    // Where case is folded, two tracked files can have only one place.
    const taken = new Set([...present].filter((path) => before.has(path)).map(folded))
    for (const { path } of removed)
      if (files.has(path)) written.push(...(yield* compare(path)))
      else if (taken.has(folded(path)) && (yield* folder.read(path))) present.add(path)
    removed = removed.filter(({ path }) => !present.has(path))
  }

  const largefile = [...written, ...removed].find(({ path }) => before.get(path)?.isLargefile)
  if (largefile)
    return yield* new FolderFailure({
      reason: "Largefile",
      detail: `${largefile.path} is a largefile, whose changes only hg can commit.`
    })
  const sources = yield* sourcesAmong(written.some(({ path }) => !before.has(path)) ? removed : [])
  const files: Array<FileChange<FolderError>> = []
  for (const { content, found, kind, path } of written) {
    const mayBeRenamed = sources.size > 0 && !before.has(path)
    const bytes = mayBeRenamed ? (Effect.isEffect(content) ? yield* content : content) : undefined
    const source = bytes ? sources.get(digestOf(bytes)) : undefined
    files.push({
      path: bytesOf(path),
      kind: source ? kindToRecord(found, source.kind) : kind,
      content,
      copiedFrom: source && bytesOf(source.path)
    })
  }
  for (const { path } of removed) files.push({ path: bytesOf(path), remove: true })
  return { ...listing, files }
})
