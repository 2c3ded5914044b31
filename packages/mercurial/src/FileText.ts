import { Bytes, type Codec, MapOf, optionalKey } from "#effect/schema"
import { Node } from "@revlog/core"
import * as Schema from "effect/Schema"
import { type FileText as Parts, formatFileText, parseFileText } from "./internal/format/fileText.js"
import { textCodec } from "./internal/textCodec.js"

/** The content and the metadata of a filelog revision. */
export type FileText = Parts

/** Between the text of a filelog revision and its parts. The content shares the text's memory. */
export const FileText: Codec<FileText, Uint8Array> = textCodec(
  "FileText",
  Schema.Struct({
    content: Bytes,
    copy: optionalKey(Schema.Struct({ source: Bytes, node: Node })),
    metadata: MapOf(Schema.String, Bytes)
  }),
  parseFileText,
  formatFileText
)
