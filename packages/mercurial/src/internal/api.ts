import type { DurationInput } from "#effect"
import type {
  ByteStoreService,
  CommitError,
  Compression,
  ExternalTexts,
  FormatName,
  Node,
  ReadError,
  Revlog,
  StoreError
} from "@revlog/core"
import type { ChangedFiles } from "@revlog/sidedata"
import type * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { Changeset } from "../Changeset.js"
import type { Manifest } from "../Manifest.js"
import type {
  CannotSend,
  EditConflict,
  FileNotFound,
  IncompatibleWrite,
  ReadRepositoryError,
  ReceiveError,
  WriteRepositoryError
} from "../RepositoryError.js"
import type { Intake, Offer, OfferOptions, Received, ReceiveOptions, Settings, Terms } from "./transferApi.js"

/**
 * A changeset's number, or a string as Mercurial reads it: `"tip"`, the last that is not hidden; a number such as `"7"`
 * or `"-2"`; a node; a bookmark, a tag or a branch, which stands for its head; or a unique prefix of a node.
 */
export type ChangesetId = number | string

/** A tracked file's path from the repository's root, with `/` between its parts. A string stands for its UTF-8. */
export type TrackedPath = Uint8Array | string

/** Options of `Repository.open`: the limits of each revlog that is opened. */
export type OpenOptions = Pick<Revlog.OpenOptions, "maxTextSize" | "maxIndexSize">

/** The further options of `Repository.open`. */
export interface CreateOptions {
  /** Makes an empty repository if there is none at the place. */
  readonly create?: boolean | undefined
}

/** A file's new content, or its removal. */
export type FileChange<E = never> =
  | {
      readonly path: TrackedPath
      /**
       * A string stands for its UTF-8, and a symbolic link's content is its target. An effect is run when the content is
       * needed, so that a commit need not fit in memory. It may be run again after a lost race. If it gives `null`, the file
       * is removed.
       */
      readonly content: Uint8Array | string | Effect.Effect<Uint8Array | string | null, E>
      /** Default: the kind that the file had, else that of `copiedFrom`, else `file`. */
      readonly kind?: "file" | "executable" | "symlink" | undefined
      /** A path in a parent. A rename is a copy and a removal. */
      readonly copiedFrom?: TrackedPath | undefined
      readonly remove?: false | undefined
    }
  | { readonly path: TrackedPath; readonly remove: true }

/** What to commit. */
export interface NewChangeset<E = never> {
  /** UTF-8, on one line. */
  readonly user: Uint8Array | string
  /** UTF-8. */
  readonly description: Uint8Array | string
  /** The difference from the first parent. It may be empty. */
  readonly files: ReadonlyArray<FileChange<E>>
  /** The changeset that `files` were edited from. A file that has changed since is merged line by line. */
  readonly basedOn?: ChangesetId | undefined
  /** None, one or two. A branch stands for its head as that is when the changeset is stored. Default: the head of `branch`. */
  readonly parents?: ReadonlyArray<ChangesetId> | undefined
  /** Seconds since 1970. Default: now. */
  readonly time?: number | undefined
  /** Seconds west of UTC. Default 0. */
  readonly offset?: number | undefined
  /** Default: that of the first of `parents`, else that of `basedOn`, else `default`. */
  readonly branch?: string | undefined
  /** A key has one character for each of its bytes, as in a `Changeset`. `close` closes the branch. */
  readonly extras?: ReadonlyMap<string, Uint8Array | string> | Readonly<Record<string, Uint8Array | string>> | undefined
}

/**
 * Public changesets have been shared, drafts not yet, and secret ones never are. Mercurial hides archived and internal
 * ones.
 */
export type Phase = "public" | "draft" | "secret" | "archived" | "internal"

/** A changeset, and its place in the history. */
export interface LoggedChangeset extends Changeset {
  readonly rev: number
  readonly node: Node
  /** -1 for none. */
  readonly p1: number
  /** -1 for none. */
  readonly p2: number
}

/** One step in a file's history. */
export interface FileRevision {
  /** The file's path at that time. */
  readonly path: Uint8Array
  /** The revision in that path's filelog. */
  readonly rev: number
  readonly node: Node
  /** The changeset that introduced it, among the one that was asked about and its ancestors. */
  readonly link: number
  readonly copy?: { readonly source: Uint8Array; readonly node: Node }
}

/** How to open one revlog of a repository: `Revlog.open(key, options)`, with `store` as the `ByteStore`. */
export interface RevlogAccess {
  readonly key: string
  /**
   * Each commit is a transaction of the repository, which keeps the fncache right. One that censors also erases the
   * text's blob, Mercurial's backups of the revlog, and the packs that held the text.
   */
  readonly store: ByteStoreService
  readonly options: Revlog.OpenOptions
  /** Resolves the repository's LFS pointers, when provided as `ExternalTexts`. */
  readonly externalTexts: typeof ExternalTexts.Service
  /**
   * Fails unless Mercurial could read the bytes of `source` here. Call it before a copy that does not rewrite.
   * @internal
   */
  readonly checkVerbatimCopy: (source: Revlog.Revlog) => Effect.Effect<void, ReadError | IncompatibleWrite>
  /** The other files of the repository that may hold the text of a revision. Ask before censoring it. */
  readonly otherCopies: (rev: number) => Effect.Effect<ReadonlyArray<OtherCopy>, ReadError>
}

/** A file that may hold a text besides its revlog. */
export interface OtherCopy {
  /** The file's key. */
  readonly file: string
  /** Why censoring leaves it; `undefined` if it is erased too. */
  readonly stays: string | undefined
}

/** Options of `verify`. */
export interface VerifyOptions {
  /** Reports progress. Each revision of the changelog and the manifest counts as one, and so does each other revlog. */
  readonly onProgress?: Revlog.OnProgress | undefined
}

/** One thing that `verify` found. */
export interface Finding {
  /** The key of the file in the store. */
  readonly file: string
  /** The tracked path or tree that the file holds, escaped for a terminal. */
  readonly path: string | undefined
  /** The revision of that file, if the finding belongs to one. */
  readonly rev: number | undefined
  /** The first changeset concerned, where that is known. */
  readonly changeset: number | undefined
  readonly reason:
    | Revlog.Problem["reason"]
    // A revlog cannot be opened.
    | "Unreadable"
    // A revlog that is referred to is missing or empty.
    | "MissingRevlog"
    // A changeset, a manifest or a metadata header cannot be parsed.
    | "BadText"
    // A revision links to a changeset that did not introduce it.
    | "BadLink"
    // A manifest's delta cuts a line, which Mercurial misreads although the hash is right.
    | "MidLineDelta"
    // Revisions are referred to and absent.
    | "MissingNode"
    // Nothing refers to a revision.
    | "UnreferencedNode"
    // A path is in changesets and in no manifest, or the reverse.
    | "MissingFile"
    // A copy names a revision that does not exist.
    | "BadCopySource"
    // Warning: the order of its parents hides a copy. `hg debug-repair-issue6528` mends it.
    | "SwappedParents"
    // Warning: nothing refers to a file that is named like a revlog. It is not checked further.
    | "OrphanRevlog"
    // It has an empty or unfinished line. A warning if it only lacks files, which local clones then leave out.
    | "Fncache"
    // An abandoned transaction needs `hg recover`. A warning if it has left no revisions behind.
    | "Journal"
    // Warning: a writer that may be gone holds Mercurial's lock, or a revlog's.
    | "Lock"
    // A copy to this folder is running, or was killed.
    | "UnfinishedCopy"
    // Warning: a commit of ours is under way or was killed, and is not checked.
    | "UnfinishedCommit"
    // Warning: a censored text may still be in some packs.
    | "UnfinishedErasure"
    // Warning: the keys that the repository was packed from are not all deleted.
    | "UnfinishedUpgrade"
    // Warning: a large write is under way on disk, or was killed and has left its data.
    | "Spool"
    // The manifest goes on after the changelog's end.
    | "LostChangesets"
    // `phaseroots` or `obsstore` cannot be parsed.
    | "BadMarks"
    // A largefile has the wrong hash. A warning if it is only missing, as in most clones.
    | "BadBlob"
  readonly detail: string
  /** The later revisions of the file that cannot be read because their deltas build on this one. */
  readonly affected: ReadonlyArray<number>
}

/** What `verify` found. The repository is intact if there are no `problems`. */
export interface Verification {
  readonly changesets: number
  /** The number of filelogs. */
  readonly files: number
  /** The number of revisions in all filelogs. */
  readonly fileRevisions: number
  readonly problems: ReadonlyArray<Finding>
  /** Findings that lose no data. */
  readonly warnings: ReadonlyArray<Finding>
  /** Properly censored revisions, which are no damage. */
  readonly censored: ReadonlyArray<{ readonly file: string; readonly path: string; readonly rev: number }>
  /** How many revisions have a hash that cannot be checked, as ellipses have. */
  readonly unchecked: number
}

/** Options of `repair`. */
export interface RepairOptions {
  /** Treats every lock holder as dead, even one on another machine. If one is alive, this can damage the repository. */
  readonly breakLock?: boolean | undefined
}

/** What `repair` did. */
export interface Repaired {
  /** What was done, each with the key of the file concerned. The text is escaped for a terminal. */
  readonly repairs: ReadonlyArray<{ readonly file: string; readonly detail: string }>
  /** The locks that still keep writers waiting. */
  readonly locks: ReadonlyArray<{ readonly file: string; readonly holder: string }>
}

/** Options of `gc`. */
export interface GcOptions {
  /** How long an unfinished upload must have been idle to be deleted. Any value is safe. Default 1 hour. */
  readonly grace?: DurationInput | undefined
}

/** What `gc` did. */
export interface Collected {
  /** The packs deleted. */
  readonly deleted: number
  readonly deletedBytes: number
  /** The packs that nothing refers to, and that may belong to a writer at work. */
  readonly spared: number
}

/** Options of `Repository.copy`. */
export interface CopyOptions extends OpenOptions {
  /** Computes deltas and chunks afresh. Without this the target's revlogs become the source's, byte for byte. */
  readonly rewrite?: boolean | undefined
  /** With `rewrite`. `exp-changelog-v2` applies to the changelog alone. Default: the target's, else the source's. */
  readonly format?: FormatName | undefined
  /** With `rewrite`. Default: the target's, else the source's. */
  readonly compression?: Compression | undefined
  /** With `rewrite`, for new dockets. */
  readonly docketSizes?: 32 | 64 | undefined
  /**
   * Overwrites the history, bookmarks, phases and markers that only the target has, where the copy would otherwise fail
   * with `Diverged`, and whatever is damaged there. It reads all of both sides, and still refuses a damaged source.
   */
  readonly force?: boolean | undefined
  /** How many revlogs are copied at once. Default 16. */
  readonly concurrency?: number | undefined
  /** Reports progress in the revlogs that have to be compared. */
  readonly onProgress?: Revlog.OnProgress | undefined
}

/** What `Repository.copy` did to its target. */
export interface Copied {
  /** The changesets that the target now has. */
  readonly changesets: number
  /** Changesets added. */
  readonly added: number
  /** Changesets removed. */
  readonly removed: number
  /** The revlogs that were written to or removed. */
  readonly revlogs: number
  /** The bytes of revlogs and blobs committed. */
  readonly bytes: number
  /** The other changes that the copy made to an existing target. */
  readonly changes: ReadonlyArray<CopyChange>
  /** What the source has, or refers to, and the target did not get. */
  readonly omitted: ReadonlyArray<Omission>
  /**
   * What is wrong with the source, though the rest could be copied: missing blobs, lost changesets, or that it is
   * itself an unfinished copy. The target is a whole copy only if there are none.
   */
  readonly sourceProblems: ReadonlyArray<Finding>
}

/** One change to the target of a copy, besides the revisions that it gained or lost. */
export interface CopyChange {
  readonly kind:
    "Bookmark" | "Phases" | "Markers" | "Censored" | "Requirements" | "Narrowspec" | "Fncache" | "Publishing"
  /** Escaped for a terminal. */
  readonly detail: string
}

/** Something that a copy left out. */
export interface Omission {
  readonly kind: "Subrepository" | "Shelf" | "Patches" | "LocalTags" | "StripBackups" | "Blob" | "Revisions" | "Other"
  /** Its key in the source, or the path of a subrepository. Escaped for a terminal. */
  readonly name: string
  /** What kind of thing it is, for people to read. */
  readonly detail: string
}

/**
 * An open repository. It sees the changesets that there were when it first read one, until `refresh` or its next write.
 * Many fibers may share it.
 */
export interface Repository {
  /** The repository's name in messages. */
  readonly name: string
  /** The requirements from both `requires` files. */
  readonly requirements: ReadonlySet<string>
  /** The number of changesets, hidden ones included. */
  readonly length: Effect.Effect<number, ReadRepositoryError>
  readonly changeset: (id: ChangesetId) => Effect.Effect<LoggedChangeset, ReadRepositoryError>
  /** Streams the changesets of a range, oldest first. */
  readonly changesets: (range?: Revlog.RevisionRange) => Stream.Stream<LoggedChangeset, ReadRepositoryError>
  /** The files that a changeset tracks, sorted bytewise, with trees flattened. */
  readonly files: (id: ChangesetId) => Effect.Effect<Manifest, ReadRepositoryError>
  /**
   * A file's content at a changeset, as `hg cat` gives it.
   *
   * @example
   * ```ts
   * import type { Repository } from "@revlog/mercurial/v4"
   * import * as Effect from "effect/Effect"
   *
   * export const readme = (repository: Repository.Repository) =>
   *   Effect.map(repository.readFile("default", "README.md"), (bytes) => new TextDecoder().decode(bytes))
   * ```
   */
  readonly readFile: (
    id: ChangesetId,
    path: TrackedPath
  ) => Effect.Effect<Uint8Array, ReadRepositoryError | FileNotFound>
  /** A file's revision at a changeset and all its ancestors, through copies and renames, newest first. */
  readonly history: (
    id: ChangesetId,
    path: TrackedPath
  ) => Effect.Effect<ReadonlyArray<FileRevision>, ReadRepositoryError | FileNotFound>
  /** What a changeset did to files: from its sidedata if that says, else from the manifests. */
  readonly changes: (id: ChangesetId) => Effect.Effect<ChangedFiles, ReadRepositoryError>
  /** A changeset's phase, which is never lower than that of a parent. */
  readonly phase: (id: ChangesetId) => Effect.Effect<Phase, ReadRepositoryError>
  /** The node of each bookmark, sorted by name. */
  readonly bookmarks: Effect.Effect<ReadonlyMap<string, Node>, ReadRepositoryError>
  /**
   * The node of each tag, sorted by name: from `.hgtags` at every head, and the local tags. `tip` is not among them.
   */
  readonly tags: Effect.Effect<ReadonlyMap<string, Node>, ReadRepositoryError>
  /** The head of each branch, sorted by name: its last head that is not closed, if it has one. */
  readonly branches: Effect.Effect<ReadonlyMap<string, Node>, ReadRepositoryError>

  /** Catches up with other writers. */
  readonly refresh: Effect.Effect<void, ReadRepositoryError>
  /**
   * Streams the changesets that anyone adds after those that the handle sees now. It refreshes the handle as it goes,
   * and never ends.
   */
  readonly watch: (options?: Revlog.WatchOptions) => Stream.Stream<LoggedChangeset, ReadRepositoryError>
  /**
   * Stores a changeset with all of its files, durably, or nothing. It tries again if another writer gets there first,
   * and fibers that commit at once share their writes. A changeset that is already there changes nothing.
   *
   * @example
   * ```ts
   * import type { Repository } from "@revlog/mercurial/v4"
   *
   * export const publish = (repository: Repository.Repository, content: string) =>
   *   repository.commit({
   *     user: "editor",
   *     description: "Publish the plan",
   *     files: [
   *       { path: "Plan.md", content },
   *       { path: "Draft.md", remove: true }
   *     ]
   *   })
   * ```
   */
  readonly commit: <E = never>(
    changeset: NewChangeset<E>
  ) => Effect.Effect<LoggedChangeset, WriteRepositoryError | EditConflict | E>
  /** Makes a bookmark, or moves it. A new one cannot have the name of a branch. */
  readonly setBookmark: (name: string, id: ChangesetId) => Effect.Effect<void, WriteRepositoryError>
  /** Removing a missing bookmark is no error. */
  readonly removeBookmark: (name: string) => Effect.Effect<void, WriteRepositoryError>

  /** Reads `.hg/hgrc` as it is now. */
  readonly settings: Effect.Effect<Settings, StoreError>
  /**
   * Takes a snapshot of the history that may be sent. `@revlog/exchange` builds bundles and servers on this and
   * `receive`.
   */
  readonly offer: (options?: OfferOptions) => Effect.Effect<Offer, ReadRepositoryError | CannotSend>
  /**
   * Checks every revision that `body` puts into the intake, and then stores them in one transaction, on the terms that
   * `body` returns. No lock is held while `body` runs.
   */
  readonly receive: <E, R>(
    body: (intake: Intake) => Effect.Effect<Terms, E, R>,
    options?: ReceiveOptions
  ) => Effect.Effect<Received, E | ReceiveError, R>

  /** Checks every revlog afresh, and how they refer to each other. Damage is reported, and is no failure. */
  readonly verify: (options?: VerifyOptions) => Effect.Effect<Verification, ReadError>
  /** Recovers what a killed writer has left, and frees its locks. It does not mend damage. */
  readonly repair: (options?: RepairOptions) => Effect.Effect<Repaired, CommitError>
  /** Reclaims all the space that it can; writes reclaim most of it by themselves. It is safe beside other writers. */
  readonly gc: (options?: GcOptions) => Effect.Effect<Collected, CommitError>
  /** The key of a tracked path's filelog, whether or not it exists. */
  readonly keyOf: (path: TrackedPath) => Effect.Effect<string, ReadError>
  /**
   * How to open the revlog at a key of the place's store, such as `.hg/store/00manifest.i`, so that Mercurial can read
   * what is written. `options` are the caller's wishes: a format or compression that the requirements lack is refused.
   */
  readonly access: (
    key: string,
    options?: Revlog.OpenOptions
  ) => Effect.Effect<RevlogAccess, ReadRepositoryError | IncompatibleWrite>
}
