import type { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { OpenOptions } from "../api.js"
import { type CopyRepositoryError, CorruptRepository } from "../RepositoryError.js"
import { listStore, revlogsListed } from "../store/listing.js"
import { retryStale } from "../store/looping.js"
import { changelogName, manifestName, type RevlogName } from "../store/names.js"
import type { Place } from "../store/Place.js"
import { exists, readFile } from "../store/plainFiles.js"
import { openRevlog } from "../store/revlogs.js"
import { hasJournal, openStore } from "../store/Store.js"
import { checkTail, nodesOf } from "./copyRevlog.js"
import { bookmarksHome, type Side } from "./smallFiles.js"

/** The source as it was when the copy began. What is committed to it later is left for the next copy. */
export interface Source extends Side {
  readonly changelog: Revlog.Revlog
  readonly nodes: ReadonlyArray<string>
  /** The versions of the other revlogs. */
  readonly revlogs: ReadonlyMap<RevlogName, string>
  readonly bookmarks: Uint8Array | undefined
}

export const openSource = (
  from: Place,
  options: OpenOptions
): Effect.Effect<Source, CopyRepositoryError, Scope.Scope> =>
  Effect.gen(function* () {
    const store = yield* openStore(from, options)
    // Before the changelog, since Mercurial moves a bookmark after it adds the changeset.
    const { bytes, folder } = yield* bookmarksHome(store)
    const bookmarks = yield* readFile(bytes, `${folder}bookmarks`)
    const changelog = yield* retryStale(openRevlog(store, changelogName, { create: true }))
    yield* checkTail(store, changelog)
    const nodes = yield* nodesOf(changelog)
    const listing = yield* listStore(store)
    const revlogs = yield* revlogsListed(store, listing)

    // A lost changelog must not pass for an empty history. During the very first commit there is none yet either.
    const mayBeLost = nodes.length === 0 && revlogs.has(manifestName) && !(yield* hasJournal(store))
    if (mayBeLost && !(yield* exists(store.bytes, changelog.key)))
      return yield* new CorruptRepository({
        repository: store.repository,
        file: changelog.key,
        detail: "it is missing"
      })
    return { store, listing, changelog, nodes, revlogs, bookmarks }
  })
