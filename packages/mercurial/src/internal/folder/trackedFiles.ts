import * as Effect from "effect/Effect"
import type { FileNotFound, ReadRepositoryError } from "../../RepositoryError.js"
import type { ChangesetId, FileVersion, Repository } from "../api.js"
import { byteOrder, toBytes, toByteString, toText } from "../format/ByteString.js"
import { Requirement } from "../format/requirements.js"
import { isNullId } from "../history/changesets.js"
import { standinFolder } from "../layout/blobs.js"

export type FileKind = FileVersion["kind"]

/** A file of a changeset. */
export interface TrackedFile {
  readonly path: string
  readonly kind: FileKind
  readonly isLargefile: boolean
  readonly read: Effect.Effect<Uint8Array, ReadRepositoryError | FileNotFound>
}

/** Unlike `at`, this needs no phases or tags, so the files of a repository in which those are damaged can be rescued. */
export const trackedFiles = Effect.fnUntraced(function* (
  repository: Repository,
  id: ChangesetId
): Effect.fn.Return<ReadonlyArray<TrackedFile>, ReadRepositoryError> {
  if (isNullId(id)) return []
  const { node } = yield* repository.changeset(id)
  return (yield* repository.files(node))
    .map(({ path, kind }) => {
      const stored = toByteString(path)
      const isLargefile = repository.requirements.has(Requirement.largefiles) && stored.startsWith(standinFolder)
      return { name: isLargefile ? stored.slice(standinFolder.length) : stored, kind: kind as FileKind, isLargefile }
    })
    .sort((a, b) => byteOrder(a.name, b.name))
    .map(({ name, ...file }) => ({
      ...file,
      path: toText(name),
      read: Effect.suspend(() => repository.readFile(node, toBytes(name)))
    }))
})
