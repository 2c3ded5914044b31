import { Defect, Literals, Union } from "#effect/schema"
import * as Schema from "effect/Schema"
import { DAMAGE_REASONS } from "./kernel/KernelError.js"
import type { CommitError, StoreError } from "./StoreError.js"

const key = Schema.String
const rev = Schema.Number

/** There is no revlog at the key, and `create` was not given. */
export class RevlogNotFound extends Schema.TaggedError<RevlogNotFound>()("RevlogNotFound", { key }) {
  readonly category = "NotFound"
  override get message(): string {
    return `There is no revlog at ${this.key}. Check the name, or create it.`
  }
}

/** The file is something else, such as text or a Git LFS pointer. */
export class NotARevlog extends Schema.TaggedError<NotARevlog>()("NotARevlog", { key, detail: Schema.String }) {
  readonly category = "Damage"
  override get message(): string {
    return `${this.key} is not a revlog: ${this.detail}.`
  }
}

/** The header has a version or a flag that this library does not know. */
export class UnknownFormat extends Schema.TaggedError<UnknownFormat>()("UnknownFormat", {
  key,
  version: Schema.Number,
  flags: Schema.Number,
  detail: Schema.String
}) {
  readonly category = "Storage"
  override get message(): string {
    return `Cannot read ${this.key}: ${this.detail}.`
  }
}

/** No revision has the number, node or prefix asked for. */
export class RevisionNotFound extends Schema.TaggedError<RevisionNotFound>()("RevisionNotFound", {
  key,
  revision: Union([Schema.Number, Schema.String]),
  length: Schema.Number
}) {
  readonly category = "NotFound"
  override get message(): string {
    const holds = this.length === 0 ? "it is empty" : `it holds revisions 0 to ${this.length - 1}`
    return `${this.key} has no revision ${JSON.stringify(this.revision)}: ${holds}.`
  }
}

/** More than one node starts with the prefix. `candidates` holds a few of them. */
export class AmbiguousPrefix extends Schema.TaggedError<AmbiguousPrefix>()("AmbiguousPrefix", {
  key,
  prefix: Schema.String,
  candidates: Schema.Array(Schema.String)
}) {
  readonly category = "Invalid"
  override get message(): string {
    return `The prefix ${this.prefix} is ambiguous in ${this.key}: it starts ${this.candidates.join(" and ")}. Give more digits.`
  }
}

/** Stored bytes are damaged. `rev` is the revision that holds the damage, which may be a delta base of the one read. */
export class CorruptRevlog extends Schema.TaggedError<CorruptRevlog>()("CorruptRevlog", {
  key,
  file: Schema.String,
  rev: Schema.optional(rev),
  reason: Literals(DAMAGE_REASONS),
  detail: Schema.String
}) {
  readonly category = "Damage"
  override get message(): string {
    const where = this.rev === undefined ? "" : ` at revision ${this.rev}`
    const isTail = this.reason === "TornIndex" || this.reason === "MissingData" || this.reason === "SurplusData"
    const next = isTail
      ? "Restore it from a copy, or repair it, which saves what it cuts."
      : "Verify it to see what is lost, and restore it from a copy."
    return `${this.file} is damaged${where}: ${this.detail}. ${next}`
  }
}

/** The revision has flags that this library does not know. Other revisions stay readable. */
export class UnknownFlags extends Schema.TaggedError<UnknownFlags>()("UnknownFlags", {
  key,
  rev,
  flags: Schema.Number
}) {
  readonly category = "Storage"
  override get message(): string {
    return `Revision ${this.rev} of ${this.key} has unknown flags 0x${this.flags.toString(16).padStart(4, "0")}. Read it raw.`
  }
}

/** The revision's text was erased. `tombstone` is the reason that was left in its place. */
export class CensoredRevision extends Schema.TaggedError<CensoredRevision>()("CensoredRevision", {
  key,
  rev,
  tombstone: Schema.String
}) {
  readonly category = "NotFound"
  override get message(): string {
    return `Revision ${this.rev} of ${this.key} was censored${this.tombstone === "" ? "" : `: ${this.tombstone}`}`
  }
}

/** The revision's text is stored elsewhere, and could not be fetched. */
export class ExternalTextUnavailable extends Schema.TaggedError<ExternalTextUnavailable>()("ExternalTextUnavailable", {
  key,
  rev,
  detail: Schema.String,
  cause: Schema.optional(Defect)
}) {
  readonly category = "Storage"
  override get message(): string {
    return `Revision ${this.rev} of ${this.key} is stored externally, and ${this.detail}. Read it raw for its pointer.`
  }
}

/** Something is larger than a stated limit. */
export class LimitExceeded extends Schema.TaggedError<LimitExceeded>()("LimitExceeded", {
  key,
  rev: Schema.optional(rev),
  limit: Literals(["maxTextSize", "maxIndexSize"]),
  size: Schema.Number,
  max: Schema.Number
}) {
  readonly category = "Invalid"
  override get message(): string {
    const what =
      this.limit === "maxIndexSize" ? "The index" : this.rev === undefined ? "A text" : `Revision ${this.rev}`
    return `${what} of ${this.key} needs at least ${this.size} bytes, and the limit ${this.limit} is ${this.max}. Raise it if that size is real, up to 2 GiB.`
  }
}

/** An argument or option that makes no sense. */
export class InvalidArgument extends Schema.TaggedError<InvalidArgument>()("InvalidArgument", {
  key,
  detail: Schema.String
}) {
  readonly category = "Invalid"
  override get message(): string {
    return `Cannot do that with ${this.key}: ${this.detail}.`
  }
}

/** The revlog's format cannot hold what was to be written. Nothing was written. */
export class CannotStore extends Schema.TaggedError<CannotStore>()("CannotStore", { key, detail: Schema.String }) {
  readonly category = "Invalid"
  override get message(): string {
    return `Cannot write to ${this.key}: ${this.detail}.`
  }
}

/** A revision was given with the node of a stored one, and another text. Nothing was written. */
export class NodeCollision extends Schema.TaggedError<NodeCollision>()("NodeCollision", {
  key,
  rev,
  node: Schema.String
}) {
  readonly category = "Conflict"
  override get message(): string {
    return `Revision ${this.rev} of ${this.key} has the node ${this.node} too, with another text. It may be a SHA-1 collision.`
  }
}

/** The target of a copy has history that the source lacks, from `rev` on. Nothing was written. */
export class Diverged extends Schema.TaggedError<Diverged>()("Diverged", {
  key,
  /** The first revision that differs; -1 if the key is no revlog. */
  rev,
  /** Then, what it is that only the target has. */
  detail: Schema.optional(Schema.String)
}) {
  readonly category = "Conflict"
  override get message(): string {
    return this.detail === undefined
      ? `From revision ${this.rev} on, ${this.key} has history that the source lacks. Force the copy to overwrite it.`
      : `The target's ${this.key} has ${this.detail}. Force the copy to overwrite that.`
  }
}

/** A part that is loaded on first use failed to load: zstd or, in a browser, also zlib. */
export class EngineUnavailable extends Schema.TaggedError<EngineUnavailable>()("EngineUnavailable", {
  cause: Defect,
  part: Literals(["zstd", "zlib"])
}) {
  readonly category = "Storage"
  override get message(): string {
    return this.part === "zlib"
      ? "The zlib engine could not be loaded. Serve every chunk of your bundle."
      : "The zstd engine could not be loaded. Serve zstd.wasm beside your bundle, or write with zlib."
  }
}

/** What opening or refreshing a revlog can fail with. */
export type OpenError =
  StoreError | RevlogNotFound | NotARevlog | UnknownFormat | CorruptRevlog | LimitExceeded | InvalidArgument

/** What naming a revision can fail with. */
export type LookupError = RevisionNotFound | AmbiguousPrefix | CorruptRevlog

/** What reading a text can fail with. */
export type ReadError =
  OpenError | LookupError | UnknownFlags | CensoredRevision | ExternalTextUnavailable | EngineUnavailable

/** What changing a revlog can fail with. */
export type WriteError = ReadError | CommitError | CannotStore | NodeCollision
