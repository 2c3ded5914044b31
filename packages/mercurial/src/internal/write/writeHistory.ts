/** The one way in which changesets are added, whether they were committed here or received. */
import type { Revlog, WriteError } from "@revlog/core"
import { forEachPooled } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { CorruptRepository, IncompatibleWrite } from "../../RepositoryError.js"
import type { ByteString } from "../format/ByteString.js"
import { type Marker, markersFile } from "../format/markers.js"
import { changelogName, isFilelog, type RevlogName } from "../format/names.js"
import { phaseRootsFile, type Root } from "../format/phases.js"
import { hasFncache } from "../layout/fncache.js"
import { addMarkers, addToFncache, changeRoots, moveBookmarks } from "./lists.js"
import type { WriterHandles } from "./Writer.js"

export type WriteHistoryError = WriteError | CorruptRepository | IncompatibleWrite

/** Adds the new revisions of one revlog, and says whether that has a data file then. */
export type AddRevisions = Effect.Effect<boolean, WriteHistoryError>

export interface NewHistory {
  readonly revlogs: ReadonlyMap<RevlogName, AddRevisions>
  readonly roots: ReadonlyArray<Root>
  readonly droppedRoots?: ReadonlyArray<Root>
  /** In version 1. */
  readonly markers?: ReadonlyArray<Marker>
  /** `undefined` removes one. */
  readonly bookmarks?: ReadonlyMap<ByteString, string | undefined>
}

/** Writes new revisions and refs. The changelog comes last, since readers of Mercurial's files go by it. */
export const writeHistory = Effect.fnUntraced(function* (
  handles: WriterHandles,
  { revlogs, roots, droppedRoots = [], markers = [], bookmarks = new Map() }: NewHistory,
  onProgress?: Revlog.OnProgress
): Effect.fn.Return<void, WriteHistoryError> {
  const names = [...revlogs.keys()]
  const indexes = names.filter(isFilelog).map((name) => `${name}.i`)
  const lists = [
    ...(hasFncache(handles.layout) ? ["fncache"] : []),
    phaseRootsFile,
    ...(markers.length > 0 ? [markersFile] : [])
  ]
  yield* handles.transaction.prepare([...names.map((name) => `${name}.i`), ...lists])

  const dataFiles: Array<ByteString> = []
  let done = 0
  const add = (name: RevlogName): Effect.Effect<void, WriteHistoryError> =>
    Effect.map(revlogs.get(name)!, (hasDataFile) => {
      if (hasDataFile && isFilelog(name)) dataFiles.push(`${name}.d`)
      onProgress?.(++done, names.length)
    })
  // The manifest and the lists take longest, so they must not be the last.
  const steps = [
    ...names.filter((name) => !isFilelog(name) && name !== changelogName).map(add),
    addToFncache(handles, indexes),
    changeRoots(handles, roots, droppedRoots),
    ...names.filter(isFilelog).map(add)
  ]
  yield* forEachPooled(steps, handles.transaction.concurrency(), (step) => step)
  if (dataFiles.length > 0) yield* addToFncache(handles, dataFiles)
  if (markers.length > 0) yield* addMarkers(handles, markers)
  yield* moveBookmarks(handles, bookmarks)
  if (revlogs.has(changelogName)) yield* add(changelogName)
})
