import { Bytes, Defect, Literals } from "#effect/schema"
import type * as Core from "@revlog/core"
import * as Schema from "effect/Schema"
import { byteStringOf, printable } from "./internal/format/ByteString.js"

/** The `name` of the repository's place. */
const repository = Schema.String

/** There is no `.hg` at the place. */
export class RepositoryNotFound extends Schema.TaggedError<RepositoryNotFound>()("RepositoryNotFound", { repository }) {
  readonly category = "NotFound"
  override get message(): string {
    return `There is no Mercurial repository at ${this.repository}. Name the folder or prefix that holds .hg.`
  }
}

/** The repository requires features that this library does not know. */
export class UnknownRequirements extends Schema.TaggedError<UnknownRequirements>()("UnknownRequirements", {
  repository,
  requirements: Schema.Array(Schema.String)
}) {
  readonly category = "Storage"
  override get message(): string {
    const names = this.requirements.map((name) => JSON.stringify(name)).join(", ")
    return `The repository at ${this.repository} requires ${names}, which this library does not know. If that is only a way of storing history, "hg clone --pull" with default settings makes a copy without it.`
  }
}

/** The repository shares the store of another, which cannot be reached. */
export class SharedStoreUnavailable extends Schema.TaggedError<SharedStoreUnavailable>()("SharedStoreUnavailable", {
  repository,
  sharedPath: Schema.String,
  detail: Schema.String
}) {
  readonly category = "Storage"
  override get message(): string {
    return `The repository at ${this.repository} shares the store of ${JSON.stringify(this.sharedPath)}, but ${this.detail}. Open that repository instead, or correct .hg/sharedpath.`
  }
}

/** The changeset does not track the path. */
export class FileNotFound extends Schema.TaggedError<FileNotFound>()("FileNotFound", {
  repository,
  path: Schema.String,
  rev: Schema.Number,
  /** Whether the path is left out by this narrow clone. */
  isOutsideClone: Schema.Boolean
}) {
  readonly category = "NotFound"
  override get message(): string {
    return this.isOutsideClone
      ? `${this.path} is outside the narrow clone at ${this.repository}. Widen the clone.`
      : `Changeset ${this.rev} of ${this.repository} has no file ${this.path}. Give its path from the repository's root.`
  }
}

/** A text is not what its revlog should hold, or names a revlog or revision that is missing. */
export class CorruptRepository extends Schema.TaggedError<CorruptRepository>()("CorruptRepository", {
  repository,
  file: Schema.String,
  detail: Schema.String
}) {
  readonly category = "Damage"
  override get message(): string {
    return `${this.file} in ${this.repository} is damaged: ${this.detail}. Verify the repository, and restore it from a copy.`
  }
}

/** A write that would leave a repository which Mercurial misreads. Nothing was written. */
export class IncompatibleWrite extends Schema.TaggedError<IncompatibleWrite>()("IncompatibleWrite", {
  repository,
  /** Whole sentences: why, and what to do next. */
  detail: Schema.String
}) {
  readonly category = "Invalid"
  override get message(): string {
    return `Cannot write to the repository at ${this.repository}. ${this.detail}`
  }
}

/** A changeset or a bookmark that a repository must not hold. Nothing was written. */
export class InvalidChange extends Schema.TaggedError<InvalidChange>()("InvalidChange", {
  repository,
  /** The part that is refused. */
  field: Literals(["path", "files", "user", "description", "date", "branch", "extras", "parents", "bookmark", "tag"]),
  detail: Schema.String
}) {
  readonly category = "Invalid"
  override get message(): string {
    return `Cannot write that to the repository at ${this.repository}: ${this.detail}.`
  }
}

const ConflictingFile = Schema.Struct({
  path: Bytes,
  /**
   * `Lines`: both changed the same lines. `Binary`: it has no lines, or is a link. `Removed`: it or its source is gone.
   * `Folder`: a file and a folder would have one name. `TooLarge`: merging would take too long.
   */
  reason: Literals(["Lines", "Binary", "Removed", "Folder", "TooLarge"]),
  /** Its content at `basedOn`, or at the merge base. This and the next two are `undefined` where there is no such file. */
  base: Schema.UndefinedOr(Bytes),
  /** What was to be committed. In a merge, what `into` has. */
  ours: Schema.UndefinedOr(Bytes),
  /** What others have made of it. In a merge, what `from` has. */
  theirs: Schema.UndefinedOr(Bytes)
})

const maxPathsShown = 5

const someOf = (paths: ReadonlyArray<string>): string =>
  paths.slice(0, maxPathsShown).join(", ") +
  (paths.length > maxPathsShown ? ` and ${paths.length - maxPathsShown} more` : "")

/** Files have changed on both sides in ways that cannot be merged. Nothing was written. */
export class EditConflict extends Schema.TaggedError<EditConflict>()("EditConflict", {
  repository,
  /** The paths of `files`, escaped for a terminal. */
  paths: Schema.Array(Schema.String),
  files: Schema.Array(ConflictingFile),
  /** The head of the branch, which is the `basedOn` for the next try. */
  head: Schema.String
}) {
  readonly category = "Conflict"
  override get message(): string {
    return `Someone else has changed ${someOf(this.paths)} in ${this.repository}, and the edits cannot be merged. Nothing was written. Edit again from changeset ${this.head.slice(0, 12)}.`
  }
}

/** The repository is not as a write required it to be. Nothing was written. */
export class PreconditionFailed extends Schema.TaggedError<PreconditionFailed>()("PreconditionFailed", {
  repository,
  /** The head of the branch now, if it has one. */
  head: Schema.UndefinedOr(Schema.String),
  /** The paths of `ifFiles` that differ. There are none if it was the head that differed. */
  paths: Schema.Array(Schema.String)
}) {
  readonly category = "Conflict"
  override get message(): string {
    const what = this.paths.length > 0 ? someOf(this.paths.map((path) => printable(byteStringOf(path)))) : "the history"
    return `Someone else has changed ${what} in ${this.repository}. Nothing was written. Read it again, and retry.`
  }
}

/** The source of a copy was stripped during the copy, or kept changing. The target is unchanged. */
export class SourceChanged extends Schema.TaggedError<SourceChanged>()("SourceChanged", { repository }) {
  readonly category = "Conflict"
  override get message(): string {
    return `The repository at ${this.repository} was stripped or rewritten while it was being copied. Copy it again.`
  }
}

/** History that was received is damaged, incomplete or too large. Nothing was written. */
export class BadHistory extends Schema.TaggedError<BadHistory>()("BadHistory", {
  repository,
  reason: Literals([
    "Hash",
    "Collision",
    "Delta",
    "Text",
    "Parent",
    "Link",
    "Path",
    "Missing",
    "Unreferenced",
    "Name",
    "Marker",
    "Limit"
  ]),
  /** Escaped for a terminal. It describes only what was received. */
  detail: Schema.String
}) {
  readonly category = "Invalid"
  override get message(): string {
    return `Cannot take that history into ${this.repository}: ${this.detail}. Nothing was written.`
  }
}

/** The repository is no longer as the sender of some history saw it. Nothing was written. */
export class RepositoryChanged extends Schema.TaggedError<RepositoryChanged>()("RepositoryChanged", {
  repository,
  /** Escaped for a terminal. */
  detail: Schema.String
}) {
  readonly category = "Conflict"
  override get message(): string {
    return `The repository at ${this.repository} has changed meanwhile: ${this.detail}. Nothing was written.`
  }
}

/** The repository holds history of a kind that cannot be handed to another. */
export class CannotSend extends Schema.TaggedError<CannotSend>()("CannotSend", {
  repository,
  /** Escaped for a terminal. */
  detail: Schema.String
}) {
  readonly category = "Invalid"
  override get message(): string {
    return `Cannot send the history of ${this.repository}: ${this.detail}. Copy the repository instead.`
  }
}

/** A folder on disk cannot be committed or written to. */
export class FolderFailure extends Schema.TaggedError<FolderFailure>()("FolderFailure", {
  /** `Io`: a system call failed. `Changed`: a file changed its kind meanwhile. `BadPattern` is in an ignore file. */
  reason: Literals(["Io", "NotAFolder", "NotEmpty", "InsideRepository", "BadPattern", "Largefile", "Changed"]),
  /** Whole sentences. */
  detail: Schema.String,
  cause: Schema.optional(Defect)
}) {
  get category(): "Storage" | "Conflict" | "Invalid" {
    return this.reason === "Io" ? "Storage" : this.reason === "Changed" ? "Conflict" : "Invalid"
  }
  override get message(): string {
    return this.detail
  }
}

/** What opening a repository can fail with. */
export type OpenRepositoryError =
  Core.StoreError | RepositoryNotFound | UnknownRequirements | SharedStoreUnavailable | CorruptRepository

/** What reading history can fail with. */
export type ReadRepositoryError = Core.ReadError | CorruptRepository

/** What writing to a repository can fail with. After all but `OutcomeUnknown`, nothing was written. */
export type WriteRepositoryError = Core.WriteError | CorruptRepository | IncompatibleWrite | InvalidChange

/** What receiving history can fail with. After all but `OutcomeUnknown`, nothing was written. */
export type ReceiveError = Core.WriteError | CorruptRepository | IncompatibleWrite | BadHistory | RepositoryChanged

/** What copying a repository can fail with. */
export type CopyRepositoryError =
  OpenRepositoryError | Core.WriteError | Core.Diverged | IncompatibleWrite | SourceChanged
