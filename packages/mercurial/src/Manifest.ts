import * as Result from "#effect/Result"
import { Bytes, type Codec, Literals } from "#effect/schema"
import { Node } from "@revlog/core"
import * as Schema from "effect/Schema"
import { formatManifest, type ManifestEntry, parseLines, toEntry } from "./internal/format/manifest.js"
import { textCodec } from "./internal/textCodec.js"

export type { ManifestEntry }

/** The lines of a manifest, flat or tree. */
export type Manifest = ReadonlyArray<ManifestEntry>

/** Between the text of a manifest revision and its lines. Encoding takes them in any order. */
export const Manifest: Codec<Manifest, Uint8Array> = textCodec(
  "Manifest",
  Schema.Array(Schema.Struct({ path: Bytes, node: Node, kind: Literals(["file", "executable", "symlink", "tree"]) })),
  (text) => Result.map(parseLines(text), (lines) => lines.map(toEntry)),
  formatManifest
)
