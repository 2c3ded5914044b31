import { Defect, Literals } from "#effect/schema"
import * as Schema from "effect/Schema"

/**
 * The `category` that every tagged error has. `Invalid` is the caller's mistake, `Damage` is in stored bytes, and
 * `Storage` is any other failure of the store. After `Unknown` a write may have landed.
 */
export type ErrorCategory = "NotFound" | "Conflict" | "Invalid" | "Damage" | "Storage" | "Unknown"

/** Another writer committed first. Nothing was written, so it is safe to try again from a new snapshot. */
export class Conflict extends Schema.TaggedError<Conflict>()("Conflict", { key: Schema.String }) {
  readonly category = "Conflict"
  override get message(): string {
    return `Another writer changed ${this.key} first, so nothing was written. Try again.`
  }
}

/** A commit may or may not have landed, and the store cannot tell which. Never retry it blindly. */
export class OutcomeUnknown extends Schema.TaggedError<OutcomeUnknown>()("OutcomeUnknown", {
  key: Schema.String,
  detail: Schema.String,
  cause: Schema.optional(Defect)
}) {
  readonly category = "Unknown"
  override get message(): string {
    return `A commit to ${this.key} may or may not have landed: ${this.detail}. Look before writing again.`
  }
}

/** The store no longer has the bytes that a snapshot refers to. */
export class StaleSnapshot extends Schema.TaggedError<StaleSnapshot>()("StaleSnapshot", { key: Schema.String }) {
  readonly category = "Conflict"
  override get message(): string {
    return `${this.key} was stripped or rewritten while it was being read. Refresh or reopen it.`
  }
}

/** A read went past the end of a file, as its snapshot has it. A missing file has size 0 here. */
export class ShortRead extends Schema.TaggedError<ShortRead>()("ShortRead", {
  file: Schema.String,
  end: Schema.Number,
  size: Schema.Number
}) {
  readonly category = "Damage"
  override get message(): string {
    return `Cannot read ${this.file} up to byte ${this.end}: it holds ${this.size}. Verify the revlog.`
  }
}

/** A key or file name that would leave the store's root, or that the store cannot hold. */
export class InvalidKey extends Schema.TaggedError<InvalidKey>()("InvalidKey", {
  key: Schema.String,
  detail: Schema.String
}) {
  readonly category = "Invalid"
  override get message(): string {
    return `Cannot use ${JSON.stringify(this.key)} as a key: ${this.detail}.`
  }
}

/** The disk, server or database under the store failed or refused. A commit that fails with this did not land. */
export class StoreFailure extends Schema.TaggedError<StoreFailure>()("StoreFailure", {
  key: Schema.String,
  reason: Literals([
    "StoreNotFound",
    "Removed",
    "BadCredentials",
    "PermissionDenied",
    "NoSpace",
    "Unreachable",
    "Unsupported",
    "Damaged",
    "Refused",
    "Io"
  ]),
  /** Whole sentences: what happened, and what to do next. */
  detail: Schema.String,
  cause: Schema.optional(Defect)
}) {
  get category(): "Damage" | "NotFound" | "Storage" {
    return this.reason === "Damaged" ? "Damage" : this.reason === "Removed" ? "NotFound" : "Storage"
  }
  override get message(): string {
    return this.key === "" ? this.detail : `${this.key}: ${this.detail}`
  }
}

/** What any operation of a store can fail with. */
export type StoreError = StaleSnapshot | ShortRead | InvalidKey | StoreFailure

/** What a commit can fail with. After all but `OutcomeUnknown` and `EraseIncomplete`, nothing was written. */
export type CommitError = StoreError | Conflict | OutcomeUnknown | EraseIncomplete | LockTimeout

/** A live writer held a lock for longer than we were told to wait. */
export class LockTimeout extends Schema.TaggedError<LockTimeout>()("LockTimeout", {
  key: Schema.String,
  lock: Schema.String,
  holder: Schema.String
}) {
  readonly category = "Conflict"
  override get message(): string {
    return `Gave up waiting to write ${this.key}: ${this.holder} holds ${this.lock}. Wait for it, or remove the lock if that process is gone.`
  }
}

const maxNamesShown = 5

/** A commit that was to erase bytes has landed, but the store still holds some of them. */
export class EraseIncomplete extends Schema.TaggedError<EraseIncomplete>()("EraseIncomplete", {
  key: Schema.String,
  /** The files or objects that may hold them, as far as they could be found. */
  remaining: Schema.Array(Schema.String),
  /** Whole sentences: why they stay. */
  detail: Schema.String,
  cause: Schema.optional(Defect)
}) {
  readonly category = "Storage"
  override get message(): string {
    const more = this.remaining.length - maxNamesShown
    const names = this.remaining.slice(0, maxNamesShown).join(", ") + (more > 0 ? ` and ${more} more` : "")
    return `The change to ${this.key} is stored, but the erased bytes may remain in ${names || "the store"}. ${this.detail} Then censor again.`
  }
}
