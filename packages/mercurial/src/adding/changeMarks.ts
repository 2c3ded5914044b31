import type { CommitError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { bookmarksFile, bookmarksHome } from "../marks/bookmarks.js"
import { type MarkChanges, withMoves, withRoots } from "../marks/MarkChanges.js"
import { phaseRootsFile, type Root } from "../marks/phases.js"
import { retryLost, type Tagged } from "../store/looping.js"
import { openFile, saveFile } from "../store/plainFiles.js"
import type { Home, Store } from "../store/Store.js"

type Change = (file: Uint8Array | undefined) => Uint8Array | undefined

/** `requireWanted` is asked between the snapshot of a file and the commit to it. `roots` are added if they are missing. */
export const changeMarks = <E extends Tagged = never>(
  store: Store,
  { droppedRoots, bookmarks }: MarkChanges,
  roots: ReadonlyArray<Root> = [],
  requireWanted: Effect.Effect<unknown, E> = Effect.void
): Effect.Effect<void, CommitError | E> => {
  const replace = Effect.fnUntraced(
    function* ({ bytes, folder, replacing }: Home, name: string, change: Change) {
      if (replacing) yield* replacing(folder + name)
      const file = yield* openFile(bytes, folder + name)
      const changed = change(file.bytes)
      if (changed !== file.bytes) yield* Effect.andThen(requireWanted, saveFile(bytes, file, changed))
    },
    Effect.scoped,
    retryLost
  )
  return Effect.gen(function* () {
    if (droppedRoots.length > 0) yield* replace(store, phaseRootsFile, (file) => withRoots(file, roots, droppedRoots))
    if (bookmarks.length > 0)
      yield* replace(yield* bookmarksHome(store), bookmarksFile, (file) => withMoves(file, bookmarks))
  })
}
