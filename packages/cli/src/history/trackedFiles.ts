import type { ManifestEntry, ReadRepositoryError, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import type { Failure } from "../errors.js"
import { byteOrder, bytesOf, textOf } from "../terminal/bytes.js"
import { visiblePath } from "./paths.js"

export type FileKind = Exclude<ManifestEntry["kind"], "tree">

/** A file of a changeset. */
export interface TrackedFile {
  readonly path: string
  readonly node: string
  readonly kind: FileKind
  readonly isLargefile: boolean
  readonly read: Effect.Effect<Uint8Array, Failure>
}

/** In the order of their paths' bytes. Revision -1 has none. */
export const trackedFiles: (
  repository: Repository.Repository,
  rev: number
) => Effect.Effect<ReadonlyArray<TrackedFile>, ReadRepositoryError> = Effect.fnUntraced(function* (
  repository: Repository.Repository,
  rev: number
) {
  const files = (rev === -1 ? [] : yield* repository.files(rev)).map((entry): TrackedFile => {
    const stored = textOf(entry.path)
    const path = visiblePath(repository, stored)
    const read = Effect.suspend(() => repository.readFile(rev, bytesOf(path)))
    return { path, node: entry.node, kind: entry.kind as FileKind, isLargefile: path !== stored, read }
  })
  return files.some(({ isLargefile }) => isLargefile) ? files.sort((a, b) => byteOrder(a.path, b.path)) : files
})

/** Whether the history itself lacks the text, so that trying again cannot help. */
export const isTextUnavailable = ({ _tag }: Failure): boolean =>
  _tag === "CensoredRevision" || _tag === "ExternalTextUnavailable"

/** Whether a failure concerns one file only, so that others can still be read. */
export const affectsOneFile = (failure: Failure): boolean =>
  isTextUnavailable(failure) ||
  ["CorruptRevlog", "CorruptRepository", "NotARevlog", "UnknownFlags", "LimitExceeded"].includes(failure._tag)
