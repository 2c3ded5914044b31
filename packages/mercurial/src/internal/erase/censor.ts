/** `repository.censor`: erases revisions of a file and of its copies, by their content. */
import type { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import { FileNotFound, type WriteRepositoryError } from "../../RepositoryError.js"
import type { Censored, CensorOptions } from "../api.js"
import { type ByteString, printable, toText } from "../format/ByteString.js"
import { filelogName } from "../format/names.js"
import { contentOf, isTextUnavailable } from "../history/files.js"
import { readLargefile } from "../history/largefiles.js"
import type { Reader } from "../history/Reader.js"
import { isStandin, mayHaveLargefiles, standinFolder } from "../layout/blobs.js"
import { openRevlog } from "../layout/revlogs.js"
import { addToFncache } from "../write/lists.js"
import { eraseCopies, otherCopies } from "../write/otherCopies.js"
import type { Writer, WriterHandles } from "../write/Writer.js"
import { CopyGraph } from "./CopyGraph.js"

/** A text that is censored already, or whose blob is not here, has no content to erase. */
const isPicked = (reader: Reader, path: ByteString, filelog: Revlog.Revlog, rev: number, { where }: CensorOptions) =>
  contentOf(reader, path, filelog, rev).pipe(
    Effect.flatMap((content) =>
      isStandin(reader.layout, `data/${path}`)
        ? readLargefile(reader.layout, filelog.key, rev, content)
        : Effect.succeed(content)
    ),
    Effect.map((content) => Boolean(where(content))),
    Effect.catchIf(isTextUnavailable, () => Effect.succeed(false))
  )

export const censor = Effect.fnUntraced(function* (
  reader: Reader,
  writer: Writer,
  path: ByteString,
  options: CensorOptions
): Effect.fn.Return<Censored, WriteRepositoryError | FileNotFound> {
  const paths = mayHaveLargefiles(reader.layout) ? [path, standinFolder + path] : [path]
  const copyGraph = new CopyGraph()
  // The long search is done before the transaction, which then looks only at what has been committed since.
  yield* reader.refresh
  if ((yield* copyGraph.family(reader, paths)).size === 0) {
    const [rev, isOutsideClone] = [
      (yield* reader.visibility).graph.length - 1,
      !(yield* reader.narrowSpec).hasFile(path)
    ]
    return yield* new FileNotFound({ repository: reader.layout.repository, path: printable(path), rev, isOutsideClone })
  }

  const erase = Effect.fnUntraced(function* (handles: WriterHandles) {
    const { layout, reader } = handles
    const picked = []
    for (const [path, revs] of yield* copyGraph.family(reader, paths)) {
      const name = filelogName(path, layout.encoding)
      const filelog = yield* openRevlog(layout, name)
      const chosen = yield* Effect.filter(
        [...revs].sort((a, b) => a - b),
        (rev) => isPicked(reader, path, filelog, rev, options)
      )
      if (chosen.length > 0) picked.push({ path, name, filelog, entries: yield* Effect.forEach(chosen, filelog.entry) })
    }
    const copies = yield* otherCopies(
      layout,
      new Map(picked.map(({ name, entries }) => [name, new Set(entries.map(({ rev }) => rev))]))
    )
    yield* eraseCopies(layout, copies)
    // A tombstone records no source. Going backwards, a run that is killed on disk leaves the way to the rest.
    for (const { name, filelog, entries } of picked.toReversed()) {
      const wasInline = (yield* filelog.info()).inline
      yield* filelog.censor(
        entries.map(({ rev }) => rev),
        options
      )
      if (wasInline && !(yield* filelog.info()).inline) yield* addToFncache(handles, [`${name}.d`])
    }
    const revisions = picked.flatMap(({ path, entries }) => entries.map(({ node }) => ({ path: toText(path), node })))
    return { revisions, otherCopies: copies }
  })
  const censored = yield* writer.exclusively(writer.write(erase, { kind: "Single" }))
  // With nothing left to censor, an earlier run may still have been killed before it had erased.
  if (censored.revisions.length === 0) yield* reader.layout.volume.repair({})
  return censored
})
