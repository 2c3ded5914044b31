import { Bytes, type Codec, MapOf } from "#effect/schema"
import { Node } from "@revlog/core"
import * as Schema from "effect/Schema"
import { type Changeset as Fields, formatChangeset, parseChangeset } from "./internal/format/changeset.js"
import { textCodec } from "./internal/textCodec.js"

/** The fields of a changelog revision. */
export type Changeset = Fields

/** Between the text of a changelog revision and its fields. */
export const Changeset: Codec<Changeset, Uint8Array> = textCodec(
  "Changeset",
  Schema.Struct({
    manifest: Node,
    user: Bytes,
    time: Schema.Finite,
    offset: Schema.Int,
    extras: MapOf(Schema.String, Bytes),
    files: Schema.Array(Bytes),
    description: Bytes
  }),
  parseChangeset,
  formatChangeset
)
