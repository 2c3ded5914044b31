import { Defect, Literals } from "#effect/schema"
import type {
  EditConflict,
  FileNotFound,
  PreconditionFailed,
  ReadRepositoryError,
  WriteRepositoryError
} from "@revlog/mercurial"
import { byteStringOf, printable } from "@revlog/mercurial/internal"
import * as Schema from "effect/Schema"

const document = { collection: Schema.String, id: Schema.String }

/** Ids are users' text, so they are quoted and escaped. */
const nameOf = ({ collection, id }: { readonly collection: string; readonly id: string }): string =>
  `${quoted(id)} in ${quoted(collection)}`

const quoted = (text: string): string => `"${printable(byteStringOf(text.slice(0, 200)))}"`

/** `update` found no document, and was given no `initial` value. */
export class DocumentNotFound extends Schema.TaggedError<DocumentNotFound>()("DocumentNotFound", document) {
  readonly category = "NotFound"
  override get message(): string {
    return `There is no document ${nameOf(this)}. Put one first.`
  }
}

/** A value or an id cannot be stored. Nothing was written. */
export class InvalidValue extends Schema.TaggedError<InvalidValue>()("InvalidValue", {
  ...document,
  detail: Schema.String,
  /** The schema's own error, if that refused it. */
  cause: Schema.optional(Defect)
}) {
  readonly category = "Invalid"
  override get message(): string {
    return `Cannot store ${nameOf(this)}: ${this.detail}.`
  }
}

/** A stored value is not JSON, no longer passes the schema, or has been erased. */
export class UnreadableDocument extends Schema.TaggedError<UnreadableDocument>()("UnreadableDocument", {
  ...document,
  /** For a `put` with `ifVersion` that mends it. */
  version: Schema.String,
  reason: Literals(["Json", "Schema", "Erased", "Damaged"]),
  detail: Schema.String,
  cause: Defect
}) {
  get category(): "NotFound" | "Damage" {
    return this.reason === "Erased" ? "NotFound" : "Damage"
  }
  override get message(): string {
    return `Cannot read ${nameOf(this)}: ${this.detail}. ${this.reason === "Schema" ? "Let the schema accept it, or put" : "Put"} a new value.`
  }
}

/** Two edits of one document cannot be merged. Nothing was written. */
export class DocumentConflict extends Schema.TaggedError<DocumentConflict>()("DocumentConflict", {
  ...document,
  /**
   * `Fields`: both changed the same ones. `Schema`: the merged value does not pass. `Removed`: one side removed the
   * document. `Json`: one side is not JSON.
   */
  reason: Literals(["Fields", "Schema", "Removed", "Json"]),
  /** Such as `limits.seats`. Unless both changed the same ones, these are all that either changed. */
  fields: Schema.Array(Schema.String),
  /** This and the next two are JSON values, or `undefined` where there is no document. */
  base: Schema.Unknown,
  /** The caller's. In a merge, that of `into`. */
  ours: Schema.Unknown,
  theirs: Schema.Unknown
}) {
  readonly category = "Conflict"
  override get message(): string {
    const fields = this.fields.slice(0, 10).map(quoted).join(", ") || "the whole value"
    const why = {
      Fields: `both change ${fields}`,
      Schema: `the schema refuses their changes to ${fields} together`,
      Removed: "one removes it",
      Json: "one is not JSON"
    }[this.reason]
    return `Two edits of ${nameOf(this)} cannot be merged: ${why}. Nothing was written.`
  }
}

/** What reading documents can fail with. */
export type ReadDocumentError = ReadRepositoryError | FileNotFound | UnreadableDocument

/** What writing documents can fail with. After all but `OutcomeUnknown` and `EraseIncomplete`, nothing was written. */
export type WriteDocumentError =
  ReadDocumentError | WriteRepositoryError | EditConflict | PreconditionFailed | InvalidValue | DocumentConflict
