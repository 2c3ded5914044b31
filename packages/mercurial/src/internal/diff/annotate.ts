import { InvalidArgument } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { FileNotFound, ReadRepositoryError } from "../../RepositoryError.js"
import type { AnnotatedLine, AnnotateOptions, ChangesetId } from "../api.js"
import { type ByteString, printable, toText } from "../format/ByteString.js"
import { withRefs } from "../history/changesetInfo.js"
import { findChangeset, pinChangeset, readChangeset } from "../history/changesets.js"
import { fileHistory } from "../history/files.js"
import type { Reader } from "../history/Reader.js"
import { lineageOf } from "./lineage.js"
import { Lines } from "./Lines.js"
import { traceLines } from "./traceLines.js"

export const annotate = Effect.fnUntraced(function* (
  reader: Reader,
  id: ChangesetId,
  path: ByteString,
  options: AnnotateOptions = {}
): Effect.fn.Return<Array<AnnotatedLine>, ReadRepositoryError | FileNotFound, Scope.Scope> {
  const { rev } = yield* findChangeset(reader, yield* pinChangeset(reader, id))
  const lineage = yield* lineageOf(reader, yield* fileHistory(reader, rev, path))
  if (lineage[0]!.path !== path) {
    const detail = `${printable(path)} is a largefile, whose lines have no history`
    return yield* new InvalidArgument({ key: reader.layout.repository, detail })
  }
  const lines = new Lines(yield* lineage[0]!.read)
  const origins = yield* traceLines(lineage, lines, options)
  const revisions = [...new Set(origins)]
  const changesets = yield* Effect.forEach(revisions, ({ link }) =>
    readChangeset(reader, Math.max(0, Math.min(link, rev)))
  )
  const infos = new Map((yield* withRefs(reader, changesets)).map((info, at) => [revisions[at], info]))
  return origins.map((origin, at) => ({
    text: toText(lines.at(at)),
    changeset: infos.get(origin)!,
    path: toText(origin.path)
  }))
}, Effect.scoped)
