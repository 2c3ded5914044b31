import type { OpenError } from "@revlog/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { Filelogs } from "../store/Filelogs.js"
import { fncacheKey, hasFncache } from "../store/fncache.js"
import { KnownFiles } from "../store/KnownFiles.js"
import { changelogName, manifestName, type RevlogName } from "../store/names.js"
import { type Opened, openNamed } from "../store/revlogs.js"
import { type Store, together } from "../store/Store.js"

/** What a writer keeps open. */
export interface Desk {
  readonly store: Store
  readonly changelog: Opened
  readonly manifest: Opened
  readonly filelogs: Filelogs
  readonly files: KnownFiles
}

/** Enough to fill the requests that a bucket takes at once. */
export const revlogsAtOnce = 64

export const revlogOn = (desk: Desk, name: RevlogName, isNew = false): Effect.Effect<Opened, OpenError> =>
  name === changelogName
    ? Effect.succeed(desk.changelog)
    : name === manifestName
      ? Effect.succeed(desk.manifest)
      : desk.filelogs.open(name, isNew)

/** For one who has nothing open yet. */
export const openDesk: (store: Store) => Effect.Effect<Desk, OpenError, Scope.Scope> = Effect.fnUntraced(function* (
  store: Store
) {
  const open = (name: RevlogName) => openNamed(store, name)
  const [changelog, manifest] = yield* Effect.all([open(changelogName), open(manifestName)], { concurrency: 2 })
  return { store, changelog, manifest, filelogs: new Filelogs(store), files: new KnownFiles() }
})

export const refreshDesk = <E = never>(
  { store, changelog, manifest, filelogs, files }: Desk,
  refreshChangelog: Effect.Effect<void, OpenError | E> = changelog.log.refresh()
): Effect.Effect<void, OpenError | E> =>
  Effect.suspend(() => {
    filelogs.doubt()
    const fncache = hasFncache(store) ? files.open(store.bytes, fncacheKey(store)) : Effect.void
    return Effect.all([refreshChangelog, manifest.log.refresh(), fncache], { ...together(store), discard: true })
  })
