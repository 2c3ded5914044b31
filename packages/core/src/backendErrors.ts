/** The store errors that core itself never creates. They have their own module so that a browser can leave them out. */
import { Defect } from "#effect/schema"
import * as Schema from "effect/Schema"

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
