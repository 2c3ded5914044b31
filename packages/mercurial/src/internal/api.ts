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
import type * as Option from "effect/Option"
import type * as Stream from "effect/Stream"
import type { Changeset } from "../Changeset.js"
import type { Manifest } from "../Manifest.js"
import type {
  CannotSend,
  EditConflict,
  FileNotFound,
  IncompatibleWrite,
  PreconditionFailed,
  ReadRepositoryError,
  ReceiveError,
  WriteRepositoryError
} from "../RepositoryError.js"
import type { Offer, OfferOptions, Received, ReceiveOptions, Settings, StreamingIntake, Terms } from "./transferApi.js"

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

/** What a commit requires of the head of its branch. They are judged in its transaction, against what is stored. */
export interface Preconditions {
  /** The node of the head; `null` for a branch that has none yet. */
  readonly ifHead?: string | null | undefined
  /** By path, the node that `stat` gives, or `null` for absent. A path that ends with a slash is a whole folder. */
  readonly ifFiles?: Readonly<Record<string, string | null>> | ReadonlyMap<string, string | null> | undefined
}

/** A file that both sides have changed, in different ways. A side that lacks it has `undefined`. */
export interface FileSides {
  readonly path: string
  readonly base: Uint8Array | undefined
  /** In a commit, the caller's. In a merge, that of `into`. */
  readonly ours: Uint8Array | undefined
  readonly theirs: Uint8Array | undefined
}

/**
 * Gives the merged content, `null` to remove the file, or `undefined` to leave it to the merge of lines. It runs in the
 * caller's fiber with no lock held, and again if the file changes meanwhile.
 */
export type Resolve<E = never, R = never> = (
  file: FileSides
) => Effect.Effect<Uint8Array | string | null | undefined, E, R>

/** The option of every write that may merge. */
export interface Resolving<E = never, R = never> {
  readonly resolve?: Resolve<E, R> | undefined
}

/** Who makes a changeset whose files are worked out for them, and why. */
export interface Authorship extends Pick<NewChangeset, "user" | "time" | "offset"> {
  /** Default: a line that says what was done. */
  readonly description?: Uint8Array | string | undefined
}

/** Options of `merge`. */
export interface MergeOptions<E = never, R = never> extends Authorship, Resolving<E, R>, Pick<Preconditions, "ifHead"> {
  readonly from: ChangesetId
  /** A branch. Default `default`. */
  readonly into?: string | undefined
}

/** Options of `backOut`. */
export interface BackOutOptions<E = never, R = never> extends Authorship, Resolving<E, R> {
  /** Where to undo it. Default: its own branch, or `default` if that is closed. */
  readonly branch?: string | undefined
}

/** Options of `tag`. */
export interface TagOptions extends Authorship {
  /** Moves a tag that exists. */
  readonly force?: boolean | undefined
}

/** Options of `closeBranch`. */
export interface CloseOptions extends Authorship {
  /** Closes it only if this is still its head, such as the changeset that was just merged. */
  readonly ifHead?: string | undefined
}

/** The changeset that a write has made. */
export interface Committed extends LoggedChangeset {
  /** The paths in which its changes were combined with another's. */
  readonly merged: ReadonlyArray<string>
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

/** A changeset that goes into JSON as it is. In its strings, a byte that is not UTF-8 is the lone surrogate U+DC00 plus its value. */
export interface ChangesetInfo extends Pick<
  LoggedChangeset,
  "rev" | "node" | "p1" | "p2" | "manifest" | "time" | "offset"
> {
  readonly user: string
  readonly branch: string
  readonly files: ReadonlyArray<string>
  readonly description: string
  readonly bookmarks: ReadonlyArray<string>
  readonly tags: ReadonlyArray<string>
  readonly phase: Phase
}

/** A file or a folder of a changeset. */
export interface TreeEntry {
  /** That of a folder ends with the delimiter. */
  readonly path: string
  /** A file's revision. For a folder, a digest that changes with any file in it. */
  readonly node: Node
  readonly kind: "file" | "executable" | "symlink" | "folder"
}

/** Options of `tree.list`. */
export interface ListOptions {
  /** Only the paths that start with this. End it with a slash for a folder. */
  readonly prefix?: string | undefined
  /** Paths that have this after the prefix are given as one folder. Usually `"/"`. */
  readonly delimiter?: string | undefined
  /** The last path of the page before. */
  readonly after?: string | undefined
  readonly limit?: number | undefined
}

/** The files of one changeset, whatever is committed later. */
export interface Tree {
  readonly changeset: ChangesetInfo
  readonly read: (path: TrackedPath) => Effect.Effect<Uint8Array, ReadRepositoryError | FileNotFound>
  /** As UTF-8, with the escapes of `ChangesetInfo` for other bytes. */
  readonly readText: (path: TrackedPath) => Effect.Effect<string, ReadRepositoryError | FileNotFound>
  /** A path that ends with a slash is a folder. */
  readonly stat: (path: TrackedPath) => Effect.Effect<Option.Option<TreeEntry>, ReadRepositoryError>
  /** In the order of the paths' bytes. It reads no file. */
  readonly list: (options?: ListOptions) => Stream.Stream<TreeEntry, ReadRepositoryError>
  /** In the order given. In a bucket they are fetched together. */
  readonly readMany: (
    paths: Iterable<TrackedPath>
  ) => Stream.Stream<{ readonly path: string; readonly content: Uint8Array }, ReadRepositoryError | FileNotFound>
}

/** Options of `log`. */
export interface LogOptions {
  /** The changeset whose ancestors are listed, with itself. Default: the head of `default`, or else the tip. */
  readonly from?: ChangesetId | undefined
  /** Lists the changesets of all branches, hidden ones too. */
  readonly all?: boolean | undefined
  /** Only the changesets that add, change or remove this file, or anything in this folder. */
  readonly path?: TrackedPath | undefined
  /** Gives those that made the revisions of the file at `path`, through copies and renames. `from` must have the file. */
  readonly follow?: boolean | undefined
  /** The last changeset of the page before. */
  readonly after?: ChangesetId | undefined
  readonly limit?: number | undefined
  /** Reports progress in the changesets searched. */
  readonly onProgress?: Revlog.OnProgress | undefined
}

/** Options of `diff`. */
export interface DiffOptions {
  /** Only the paths that start with this. */
  readonly prefix?: string | undefined
  /** `false` leaves out `copiedFrom`, for which the history of each added file is opened. */
  readonly copies?: boolean | undefined
}

/** One side of a `FileDiff`. */
export interface FileVersion {
  readonly node: Node
  readonly kind: "file" | "executable" | "symlink"
  readonly read: Effect.Effect<Uint8Array, ReadRepositoryError>
}

/** Changed lines with three lines of context. Lines are counted from 1. */
export interface Hunk {
  readonly oldStart: number
  readonly oldLines: number
  readonly newStart: number
  readonly newLines: number
  /** Each starts with a blank, `-` or `+`, and keeps its line end if it has one. */
  readonly lines: ReadonlyArray<string>
}

/** A file that differs between two changesets. A rename is an addition with `copiedFrom`, and a removal. */
export interface FileDiff {
  readonly path: string
  readonly status: "added" | "modified" | "removed"
  /** For an added file, the path in `from` that it was copied or renamed from. */
  readonly copiedFrom: string | undefined
  readonly before: FileVersion | undefined
  readonly after: FileVersion | undefined
  /** Reads both sides. Those of a copy are against its source, and a binary file has none. */
  readonly hunks: Effect.Effect<ReadonlyArray<Hunk>, ReadRepositoryError>
}

/** Options of `annotate`. */
export interface AnnotateOptions {
  /** Reports progress in the file's revisions. */
  readonly onProgress?: Revlog.OnProgress | undefined
  /** Told of each censored or missing text. The lines that came through it are shown as later ones. */
  readonly onWarning?: ((message: string) => Effect.Effect<void>) | undefined
}

/** A line, and where it came from. */
export interface AnnotatedLine {
  /** With its line end, if it has one. */
  readonly text: string
  readonly changeset: ChangesetInfo
  /** The file's path in that changeset. */
  readonly path: string
}

/** Options of `watch`. */
export interface WatchOptions extends Revlog.WatchOptions {
  /** In place of `start`: the node of the last changeset that was handled. Unlike a number, it stays right after a strip. */
  readonly after?: string | undefined
  /** Only the changesets of this branch. */
  readonly branch?: string | undefined
}

/** Options of `censor`. */
export interface CensorOptions {
  /** Picks the revisions by their content. It may be asked more than once about each. */
  readonly where: (content: Uint8Array) => boolean
  /** The reason to leave in their place. */
  readonly tombstone?: string | undefined
}

/** What `censor` did. */
export interface Censored {
  readonly revisions: ReadonlyArray<{ readonly path: string; readonly node: Node }>
  /** The other files of the repository that held one of the texts, or may still do. */
  readonly otherCopies: ReadonlyArray<OtherCopy>
}

/** Options of `strip`. */
export interface StripOptions {
  /** Fails with `PreconditionFailed` if more changesets than this would go, as when some came after a backup. */
  readonly atMost?: number | undefined
}

/** What `strip` did. */
export interface Stripped {
  /** The changesets that are gone, oldest first. */
  readonly removed: ReadonlyArray<Node>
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
  /** The longest text that this handle reads or writes. */
  readonly maxTextSize: number
  /**
   * Pins a changeset, to read its files. A name is looked up as the handle last saw it, so `refresh` first for the latest.
   * `-1` gives the empty tree.
   *
   * @example
   * ```ts
   * import type { Repository } from "@revlog/mercurial/v4"
   * import * as Effect from "effect/Effect"
   * import * as Stream from "effect/Stream"
   *
   * export const page = Effect.fn(function* (repository: Repository.Repository, after?: string) {
   *   const tree = yield* repository.at("default")
   *   const entries = yield* Stream.runCollect(tree.list({ prefix: "pages/", after, limit: 50 }))
   *   return yield* Stream.runCollect(tree.readMany(entries.map(({ path }) => path)))
   * })
   * ```
   */
  readonly at: (id: ChangesetId) => Effect.Effect<Tree, ReadRepositoryError>
  /** Streams changesets from the newest back. It reads no more of them than the page needs. */
  readonly log: (options?: LogOptions) => Stream.Stream<ChangesetInfo, ReadRepositoryError | FileNotFound>
  /** Streams the files that differ between two changesets, in the order of their paths. */
  readonly diff: (
    from: ChangesetId,
    to: ChangesetId,
    options?: DiffOptions
  ) => Stream.Stream<FileDiff, ReadRepositoryError>
  /** Says which changeset brought each line of a file, through merges, copies and renames. */
  readonly annotate: (
    id: ChangesetId,
    path: TrackedPath,
    options?: AnnotateOptions
  ) => Effect.Effect<ReadonlyArray<AnnotatedLine>, ReadRepositoryError | FileNotFound>
  /** The changeset that a commit to a branch goes on: its last open head, or else its last closed one. */
  readonly head: (branch: string) => Effect.Effect<Option.Option<Node>, ReadRepositoryError>
  /** The open heads of a branch, newest first. There are several if pushes have forked it. */
  readonly heads: (branch: string) => Effect.Effect<ReadonlyArray<ChangesetInfo>, ReadRepositoryError>
  /** The newest of the greatest common ancestors. `None` for unrelated changesets. */
  readonly mergeBase: (
    a: ChangesetId,
    b: ChangesetId
  ) => Effect.Effect<Option.Option<ChangesetInfo>, ReadRepositoryError>
  /** The content of a file's revision, by the node that `stat` or `history` gave. */
  readonly readRevision: (path: TrackedPath, node: string) => Effect.Effect<Uint8Array, ReadRepositoryError>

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
   * Streams the changesets from `start` on, and then each that anyone adds. It refreshes the handle as it goes, and never
   * ends. With `after`, it resumes with no gap and no repeat.
   */
  readonly watch: (options?: WatchOptions) => Stream.Stream<LoggedChangeset, ReadRepositoryError>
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
  readonly commit: {
    <E = never, E2 = never, R = never>(
      changeset: NewChangeset<E> & Resolving<E2, R> & { readonly ifHead?: undefined; readonly ifFiles?: undefined }
    ): Effect.Effect<Committed, WriteRepositoryError | EditConflict | E | E2, R>
    <E = never, E2 = never, R = never>(
      changeset: NewChangeset<E> & Resolving<E2, R> & Preconditions
    ): Effect.Effect<Committed, WriteRepositoryError | EditConflict | PreconditionFailed | E | E2, R>
  }
  /**
   * Merges a changeset into a branch, as `hg merge` and `hg commit` would. If the branch has it already, that gives its
   * head and stores nothing.
   *
   * @example
   * ```ts
   * import type { Repository } from "@revlog/mercurial/v4"
   *
   * export const publish = (repository: Repository.Repository, draft: string) =>
   *   repository.merge({ from: draft, into: "default", user: "editor", description: `Publish ${draft}` })
   * ```
   */
  readonly merge: <E = never, R = never>(
    options: MergeOptions<E, R>
  ) => Effect.Effect<Committed, WriteRepositoryError | EditConflict | PreconditionFailed | E, R>
  /** Commits the reverse of a changeset, merged with what came after it. A merge is undone to its first parent. */
  readonly backOut: <E = never, R = never>(
    id: ChangesetId,
    options: BackOutOptions<E, R>
  ) => Effect.Effect<Committed, WriteRepositoryError | EditConflict | PreconditionFailed | E, R>
  /** Records a tag in `.hgtags`, by a commit to `default`. It cannot have the name of a branch. */
  readonly tag: (
    name: string,
    id: ChangesetId,
    options: TagOptions
  ) => Effect.Effect<LoggedChangeset, WriteRepositoryError | EditConflict | PreconditionFailed>
  /** Closes each open head of a branch. A later commit to the branch opens it again. */
  readonly closeBranch: (
    name: string,
    options: CloseOptions
  ) => Effect.Effect<LoggedChangeset, WriteRepositoryError | EditConflict | PreconditionFailed>
  /**
   * Erases for good the revisions of a file that `where` picks: on every branch, under its earlier names, and in the
   * copies made of it. Every changeset keeps its node.
   *
   * @example
   * ```ts
   * import type { Repository } from "@revlog/mercurial/v4"
   *
   * export const forget = (repository: Repository.Repository, password: string) =>
   *   repository.censor("settings.ini", { where: (content) => new TextDecoder().decode(content).includes(password) })
   * ```
   */
  readonly censor: (
    path: TrackedPath,
    options: CensorOptions
  ) => Effect.Effect<Censored, WriteRepositoryError | FileNotFound>
  /**
   * Erases for good a changeset and its descendants, with the texts and names that only they have. Other changesets keep
   * their nodes, but those that came later get lower numbers.
   */
  readonly strip: (
    id: ChangesetId,
    options?: StripOptions
  ) => Effect.Effect<Stripped, WriteRepositoryError | PreconditionFailed>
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
  readonly receive: <E, R, E2 = never>(
    body: (intake: StreamingIntake) => Effect.Effect<Terms, E, R>,
    options?: ReceiveOptions<E2>
  ) => Effect.Effect<Received, E | E2 | ReceiveError, R>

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
