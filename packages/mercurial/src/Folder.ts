/** Commits a folder on disk, and writes a changeset into one. It needs Node's `fs`. */
import { fromNullishOr } from "#effect"
import type { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { ChangesetId, Committed, NewChangeset, Repository } from "./internal/api.js"
import { changesIn } from "./internal/folder/changesIn.js"
import { DiskFolder } from "./internal/folder/DiskFolder.js"
import { noIgnoreRules, readIgnoreRules } from "./internal/folder/ignore/IgnoreRules.js"
import { trackedFiles } from "./internal/folder/trackedFiles.js"
import { writeArchive } from "./internal/folder/writeArchive.js"
import { defaultBranch } from "./internal/history/branches.js"
import type {
  EditConflict,
  FileNotFound,
  FolderFailure,
  ReadRepositoryError,
  WriteRepositoryError
} from "./RepositoryError.js"

/** Options of `Folder.commit`. */
export interface CommitOptions extends Pick<NewChangeset, "user" | "description" | "time" | "offset" | "branch"> {
  /** `false` also records the new files that `.hgignore` or Git's ignore files name. */
  readonly ignore?: boolean | undefined
  /** Reports progress in the files that are compared. */
  readonly onProgress?: Revlog.OnProgress | undefined
}

/** What `Folder.commit` did. */
export interface FolderCommit {
  /** `None` if nothing had changed. */
  readonly changeset: Option.Option<Committed>
  /** How many new files each ignore file has left out. */
  readonly ignored: ReadonlyMap<string, number>
  /** Sentences about what else was passed over, such as sockets and FIFOs. */
  readonly warnings: ReadonlyArray<string>
}

/** What `Folder.archive` did. The folder is whole if nothing was `leftOut`. */
export interface Archived {
  readonly written: number
  /** The files that could not be read, or whose paths would be unsafe. `reason` is whole sentences. */
  readonly leftOut: ReadonlyArray<{ readonly path: string; readonly reason: string }>
  /** The files whose paths had needless slashes or dots, and where they were written. */
  readonly moved: ReadonlyArray<{ readonly path: string; readonly to: string }>
}

/** The changeset that a commit to a branch would follow. */
const parentOn = Effect.fnUntraced(function* (repository: Repository, branch: string) {
  for (const name of [branch, defaultBranch]) {
    const head = yield* repository.head(name)
    if (Option.isSome(head)) return head.value
  }
  return (yield* repository.length) === 0 ? -1 : (yield* repository.changeset("tip")).node
})

/**
 * Records how a folder differs from the head of a branch, as `hg addremove` and `hg commit` would. It follows no link,
 * passes over `.hg` and `.git`, and merges what others commit meanwhile.
 *
 * @example
 * ```ts
 * import { Folder, type Repository } from "@revlog/mercurial/v4"
 *
 * export const nightly = (repository: Repository.Repository) =>
 *   Folder.commit(repository, "public", { user: "backup", description: "Nightly" })
 * ```
 */
export const commit: (
  repository: Repository,
  folder: string,
  options: CommitOptions
) => Effect.Effect<FolderCommit, WriteRepositoryError | EditConflict | FileNotFound | FolderFailure> =
  Effect.fnUntraced(function* (
    repository: Repository,
    folder: string,
    { ignore = true, onProgress, ...changeset }: CommitOptions
  ) {
    yield* repository.refresh
    const basedOn = yield* parentOn(repository, changeset.branch ?? defaultBranch)
    const [opened, warnings] = [yield* DiskFolder.open(folder, repository.maxTextSize), new Array<string>()]
    const rules = ignore ? yield* readIgnoreRules(opened.root, warnings) : noIgnoreRules
    const { files, ignored, skipped } = yield* changesIn(
      opened,
      rules,
      yield* trackedFiles(repository, basedOn),
      onProgress
    )
    for (const path of skipped) warnings.push(`Skipped ${opened.root}${path}: it is a socket, a FIFO or a device.`)
    const made = files.length === 0 ? undefined : yield* repository.commit({ ...changeset, files, basedOn })
    return { changeset: fromNullishOr(made), ignored, warnings }
  })

/**
 * Writes the files of a changeset into a new or empty folder. It writes nothing outside that folder and nothing into a
 * `.hg`, whatever the history holds, and goes on past a file that it cannot write.
 */
export const archive = (
  repository: Repository,
  id: ChangesetId,
  folder: string,
  options: { readonly onProgress?: Revlog.OnProgress | undefined } = {}
): Effect.Effect<Archived, ReadRepositoryError | FileNotFound | FolderFailure> =>
  Effect.gen(function* () {
    const files = yield* trackedFiles(repository, id)
    const { leftOut, moved } = yield* writeArchive(folder, files, options.onProgress)
    return {
      written: files.length - leftOut.length,
      leftOut: leftOut.map(({ file, reason }) => ({ path: file.path, reason })),
      moved: moved.map(({ file, path }) => ({ path: file.path, to: path }))
    }
  })
