import { Literals } from "#effect/schema"
import * as Schema from "effect/Schema"

/** A bundle cannot be read to its end. Nothing of it was written. */
export class BadBundle extends Schema.TaggedError<BadBundle>()("BadBundle", {
  /** `Aborted`: its sender has put an error into it. */
  reason: Literals(["NotABundle", "Truncated", "Malformed", "Compression", "Unsupported", "Limit", "Aborted"]),
  /** Escaped for a terminal. */
  detail: Schema.String
}) {
  readonly category = "Invalid"
  override get message(): string {
    return `Cannot read the bundle: ${this.detail}. Nothing was written.`
  }
}

/** A Mercurial server cannot be reached, or does not give what was asked for. */
export class RemoteFailure extends Schema.TaggedError<RemoteFailure>()("RemoteFailure", {
  /** Without a user or a password. */
  url: Schema.String,
  /** Only a push meets `NewHead`, `Raced` and `Refused`. After the first two, pull and merge. */
  reason: Literals([
    "BadUrl",
    "Unreachable",
    "Denied",
    "NotARepository",
    "Unsupported",
    "Unrelated",
    "NewHead",
    "Raced",
    "Refused",
    "Failed"
  ]),
  /** Escaped for a terminal. */
  detail: Schema.String
}) {
  get category(): "Conflict" | "Invalid" | "Storage" {
    if (this.reason === "NewHead" || this.reason === "Raced") return "Conflict"
    return ["BadUrl", "Unrelated", "Refused"].includes(this.reason) ? "Invalid" : "Storage"
  }
  override get message(): string {
    return `Cannot exchange history with ${this.url}: ${this.detail}.`
  }
}
