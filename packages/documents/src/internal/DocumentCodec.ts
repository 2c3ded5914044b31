import { catchAll, genWith, resultOf } from "#effect"
import * as Result from "#effect/Result"
import {
  type Codec,
  decodeUnknownEffect,
  encodeEffect,
  firstIssueOf,
  jsonCodecOf,
  type SchemaError
} from "#effect/schema"
import type { Repository } from "@revlog/mercurial"
import { byteStringOf, printable } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import { DocumentConflict, InvalidValue, UnreadableDocument } from "../DocumentError.js"
import { areEqual, changedFields, format, type Json, merge, parse, toJson, withUnknownFields } from "./json.js"

/** A cause may quote stored text, so it is escaped and cut short. */
const sentenceOf = (text: string): string => printable(byteStringOf(text.slice(0, 500))).replace(/\.$/, "")

const issueOf = (error: SchemaError): string => {
  const { message, path } = firstIssueOf(error)
  return sentenceOf(path.length > 0 ? `at ${path.map(String).join(".")}: ${message}` : message)
}

/** The values of one collection as stored bytes, and the merge of two edits. */
export class DocumentCodec<A> {
  private constructor(
    private readonly collection: string,
    private readonly schema: Codec<A, unknown>
  ) {}

  static of<A, I>(collection: string, schema: Codec<A, I>): DocumentCodec<A> {
    return new DocumentCodec(collection, jsonCodecOf(schema))
  }

  decode(id: string, version: string, bytes: Uint8Array): Effect.Effect<A, UnreadableDocument> {
    const unreadable = (reason: "Json" | "Schema", detail: string, cause: unknown) =>
      new UnreadableDocument({ collection: this.collection, id, version, reason, detail, cause })
    return Effect.flatMap(
      Effect.try({
        try: () => parse(bytes),
        catch: (cause) => unreadable("Json", `it is not JSON (${sentenceOf(String(cause))})`, cause)
      }),
      (json) => Effect.mapError(this.fromJson(json), (cause) => unreadable("Schema", issueOf(cause), cause))
    )
  }

  /** With `stored`, it keeps the fields that this schema does not know, so that an older program loses none of a newer one's. */
  encode(id: string, value: A, stored?: Uint8Array): Effect.Effect<Uint8Array, InvalidValue> {
    return genWith(this, function* () {
      const json = yield* this.toJson(id, value)
      // What could not be read back must not be stored.
      yield* Effect.mapError(this.fromJson(json), (cause) => this.invalid(id, issueOf(cause), cause))
      return format(stored ? yield* this.keepingUnknown(id, parse(stored), json) : json)
    })
  }

  /** Merges field by field. The result must pass the schema. */
  merge(id: string, sides: Omit<Repository.FileSides, "path">): Effect.Effect<Uint8Array, DocumentConflict> {
    return genWith(this, function* () {
      const parsed = yield* Effect.forEach([sides.base, sides.ours, sides.theirs], (bytes) =>
        resultOf(Effect.try(() => bytes && parse(bytes)))
      )
      const [base, ours, theirs] = yield* Effect.forEach(parsed, (side) =>
        this.upToDate(id, Result.getOrUndefined(side))
      )
      const changed = () =>
        [
          ...new Set([ours, theirs].flatMap((side) => (side === undefined ? [] : changedFields(base ?? {}, side))))
        ].sort()
      const conflict = (reason: DocumentConflict["reason"], fields = changed()) =>
        new DocumentConflict({ collection: this.collection, id, reason, fields, base, ours, theirs })
      if (parsed.some(Result.isFailure)) return yield* conflict("Json")
      if (ours === undefined || theirs === undefined) return yield* conflict("Removed")

      const clashes: Array<ReadonlyArray<string>> = []
      const merged = merge(base, ours, theirs, (path) => clashes.push(path))!
      if (clashes.length > 0)
        return yield* conflict(
          "Fields",
          clashes.flatMap((path) => (path.length > 0 ? [path.join(".")] : []))
        )
      yield* Effect.mapError(this.fromJson(merged), () => conflict("Schema"))
      return format(merged)
    })
  }

  invalid(id: string, detail: string, cause?: unknown): InvalidValue {
    return new InvalidValue({ collection: this.collection, id, detail, cause })
  }

  private fromJson(json: Json): Effect.Effect<A, SchemaError> {
    return decodeUnknownEffect(this.schema)(json)
  }

  private toJson(id: string, value: A): Effect.Effect<Json, InvalidValue> {
    return encodeEffect(this.schema)(value).pipe(
      Effect.mapError((cause) => this.invalid(id, issueOf(cause), cause)),
      Effect.flatMap((encoded) =>
        Effect.try({
          try: () => toJson(encoded),
          catch: (cause) => this.invalid(id, sentenceOf((cause as Error).message), cause)
        })
      )
    )
  }

  /** A stored value as this schema would write it, or `undefined` if the schema refuses it. */
  private rewritten(id: string, json: Json): Effect.Effect<Json | undefined> {
    return catchAll(
      Effect.flatMap(this.fromJson(json), (value) => this.toJson(id, value)),
      () => Effect.succeed(undefined)
    )
  }

  /** An unknown field is dropped after all if it would change how the value reads, as that of an older shape can. */
  private keepingUnknown(id: string, stored: Json, next: Json): Effect.Effect<Json> {
    return genWith(this, function* () {
      const kept = withUnknownFields(stored, yield* this.rewritten(id, stored), next)
      return areEqual(kept, next) || areEqual(yield* this.rewritten(id, kept), next) ? kept : next
    })
  }

  /** The sides of a merge may have been written by different schemas, so each is first brought into today's shape. */
  private upToDate(id: string, json: Json | undefined): Effect.Effect<Json | undefined> {
    if (json === undefined) return Effect.succeed(undefined)
    return Effect.flatMap(this.rewritten(id, json), (known) =>
      known === undefined ? Effect.succeed(json) : this.keepingUnknown(id, json, known)
    )
  }
}
