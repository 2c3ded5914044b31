/** `repository.diff`: how the files of two changesets differ. */
import { unwrapStream } from "#effect"
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { ReadRepositoryError } from "../../RepositoryError.js"
import type { ChangesetId, DiffOptions, FileDiff, FileVersion } from "../api.js"
import { type ByteString, byteStringOf, toText } from "../format/ByteString.js"
import { findLine, type ManifestLine } from "../format/manifest.js"
import type { LineChange } from "../format/manifestQueries.js"
import { pinOrNull } from "../history/changesets.js"
import { type Copies, copiesSince, renamesBack, traceCopies } from "../history/copies.js"
import { readVisibleContent } from "../history/files.js"
import { type FlatManifest, readTracked, readVisible } from "../history/FlatManifest.js"
import { commonAncestors } from "../history/heads.js"
import { inBatches } from "../history/paging.js"
import type { Reader, Reading } from "../history/Reader.js"
import { runPausing } from "../merge/runPausing.js"
import { hunksBetween } from "./hunks.js"
import { isBinary } from "./Lines.js"

const filesPerBatch = 256

const noContent = Effect.succeed(new Uint8Array())

const hunksOf = Effect.fnUntraced(function* (before: FileVersion | undefined, after: FileVersion | undefined) {
  const [from, to] = [yield* before?.read ?? noContent, yield* after?.read ?? noContent]
  if (isBinary(from) || isBinary(to)) return []
  return (yield* runPausing(hunksBetween(from, to))).map((hunk) => ({ ...hunk, lines: hunk.lines.map(toText) }))
})

export const diff = (
  reader: Reader,
  fromId: ChangesetId,
  toId: ChangesetId,
  { prefix = "", copies = true }: DiffOptions = {}
): Stream.Stream<FileDiff, ReadRepositoryError> =>
  unwrapStream(
    Effect.gen(function* () {
      const nodes = [yield* pinOrNull(reader, fromId), yield* pinOrNull(reader, toId)] as const
      const [from, to] = [yield* readVisible(reader, nodes[0]), yield* readVisible(reader, nodes[1])]
      const changes = yield* from.changesTo(to, byteStringOf(prefix))

      // A copy is traced back to the common ancestor, and from there forward to `from`.
      const isTraced = copies && changes.some(({ before }) => !before)
      const common = isTraced ? (yield* commonAncestors(reader, ...nodes)).at(-1) : undefined
      const base = yield* readTracked(reader, common ?? -1)
      const sinceBase =
        common && common !== nodes[0]
          ? yield* copiesSince(reader, base, yield* readTracked(reader, nodes[0]))
          : new Map()
      const renamed = yield* renamesBack(sinceBase, from)

      const versionOf = (files: FlatManifest, line: ManifestLine | undefined): FileVersion | undefined =>
        line && {
          node: line.node,
          kind: line.kind as FileVersion["kind"],
          read: Effect.suspend(() => readVisibleContent(reader, line.path, files.trackedPath(line.path), line.node))
        }
      const sourceOf = (path: ByteString, traced: Copies): Reading<ManifestLine | undefined> => {
        const inBase = traced.get(path) ?? path
        return from.query((text) => findLine(text, renamed.get(inBase) ?? inBase))
      }
      const describe = Effect.fnUntraced(function* (change: LineChange, traced: Copies) {
        const [before, after] = [versionOf(from, change.before), versionOf(to, change.after)]
        const source = before || !isTraced ? undefined : yield* sourceOf(change.path, traced)
        const file: FileDiff = {
          path: toText(change.path),
          status: !before ? "added" : after ? "modified" : "removed",
          copiedFrom: source && toText(source.path),
          before,
          after,
          hunks: hunksOf(before ?? versionOf(from, source), after)
        }
        return file
      })
      return inBatches(changes, filesPerBatch, (batch) => {
        const added = batch.flatMap(({ path, before, after }) =>
          before || to.trackedPath(path) !== path ? [] : [after!]
        )
        return Effect.flatMap(traceCopies(reader, base, added), (traced) =>
          Effect.forEach(batch, (change) => describe(change, traced))
        )
      })
    })
  )
