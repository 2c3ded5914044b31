import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { Lines } from "../diff/Lines.js"
import { Failed } from "../errors.js"
import { visiblePath } from "../history/paths.js"
import { isBinary } from "../terminal/bytes.js"
import { type Ancestor, lineageOf } from "./lineage.js"
import { traceLines } from "./traceLines.js"

/** Where lines came from. */
export interface Origin {
  readonly changeset: Repository.LoggedChangeset
  /** The file's path at that time. */
  readonly path: string
}

export interface Annotation {
  readonly lines: Lines
  /** One for each line. Lines of one revision share theirs. */
  readonly origins: ReadonlyArray<Origin>
}

/** Annotates a file, or gives `undefined` if it is binary. */
export const annotateFile = Effect.fnUntraced(function* (
  repository: Repository.Repository,
  rev: number,
  file: Uint8Array
) {
  const lineage = yield* lineageOf(repository, yield* repository.history(rev, file))
  const { path, read } = lineage[0]!
  if (visiblePath(repository, path) !== path)
    return yield* new Failed({
      message: `${visiblePath(repository, path)} is a largefile, whose lines have no history.`
    })
  const content = yield* read
  if (isBinary(content)) return undefined
  const lines = new Lines(content)
  const revisions = yield* traceLines(lineage, lines)
  const origins = new Map<Ancestor, Origin>()
  for (const revision of new Set(revisions))
    origins.set(revision, {
      changeset: yield* repository.changeset(Math.max(0, Math.min(revision.link, rev))),
      path: revision.path
    })
  return { lines, origins: revisions.map((revision) => origins.get(revision)!) } satisfies Annotation as Annotation
}, Effect.scoped)
