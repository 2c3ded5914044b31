import type { CommitError } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { bookmarksHome } from "../marks/bookmarks.js"
import type { Store } from "../store/Store.js"

export const hasLocks = ({ lock, bytes }: Store): boolean => lock !== undefined || bytes.lockControl !== undefined

/** Mercurial's, and one of the store's own, for those of our writers whose place cannot take Mercurial's. */
export const holdLocks = ({ lock, bytes, folder }: Store): Effect.Effect<void, CommitError, Scope.Scope> =>
  Effect.flatMap(lock?.(`${folder}lock`) ?? Effect.void, () =>
    bytes.lockControl ? Effect.asVoid(bytes.lockControl.reserve(`${folder}revlog-writer`)) : Effect.void
  )

/** Bookmarks outside the store are under the working copy's lock, which Mercurial takes first. */
export const lockBookmarks = (store: Store): Effect.Effect<void, CommitError, Scope.Scope> =>
  Effect.flatMap(bookmarksHome(store), (home) =>
    home !== store && home.lock ? home.lock(`${home.folder}wlock`) : Effect.void
  )
