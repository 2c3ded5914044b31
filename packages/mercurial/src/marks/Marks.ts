/** What a repository says of its changesets outside the changelog. */
import type { StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { backupFilesKey, isOwnJournal, type Journal, journalKey, parseJournal } from "../store/journal.js"
import { KnownFiles } from "../store/KnownFiles.js"
import { retryStale } from "../store/looping.js"
import { changelogName } from "../store/names.js"
import { readFile } from "../store/plainFiles.js"
import { type Home, type Store, together } from "../store/Store.js"
import { bookmarksFile, bookmarksHome } from "./bookmarks.js"
import { linesOf } from "./lines.js"
import { markersFile, parseMarkers } from "./markers.js"
import { phaseRootsFile, phaseRootsFlaw } from "./phases.js"

/** The bytes of three files; `undefined` for one that does not exist. */
export interface Marks {
  readonly bookmarks: Uint8Array | undefined
  readonly phaseRoots: Uint8Array | undefined
  readonly markers: Uint8Array | undefined
}

export interface MarksRead {
  /** As they were before the transaction, if one is open. */
  readonly marks: Marks
  /** That transaction's. One of ours is over once its changesets are there. */
  readonly journal: Journal | undefined
  /** Whether none of the files has changed since. If so, they are all of one moment. */
  readonly isCurrent: Effect.Effect<boolean, StoreError>
}

/** A transaction of ours changes the marks first, and has landed once the changelog has grown. */
const hasGrownSince = Effect.fnUntraced(function* (store: Store, { sizes }: Journal) {
  const [index, data] = [`${changelogName}.i`, `${changelogName}.d`]
  const snapshot = yield* store.bytes.open(store.folder + index)
  // `hg recover` cuts the data first, and the index has no say after that.
  for (const file of sizes.get(data) ? [data] : [index, data])
    if (Option.getOrElse(yield* snapshot.size(store.folder + file), () => 0) > (sizes.get(file) ?? Infinity))
      return true
  return false
}, retryStale)

export const readMarks: (
  store: Store,
  files?: KnownFiles,
  mayHaveJournal?: boolean
) => Effect.Effect<MarksRead, StoreError> = Effect.fnUntraced(function* (
  store: Store,
  files = new KnownFiles(),
  mayHaveJournal = true
) {
  const checks: Array<Effect.Effect<boolean, StoreError>> = []
  const read = ({ bytes }: Home, key: string) =>
    Effect.map(files.open(bytes, key), (file) => {
      checks.push(Effect.map(bytes.open(key), ({ version }) => version === file.snapshot.version))
      return file.bytes
    })
  const home = yield* bookmarksHome(store)
  const [bookmarks, phaseRoots, markers, journalFile] = yield* Effect.all(
    [
      read(home, home.folder + bookmarksFile),
      read(store, store.folder + phaseRootsFile),
      read(store, store.folder + markersFile),
      mayHaveJournal ? read(store, journalKey(store)) : Effect.succeed(undefined)
    ],
    together(store)
  )
  const isCurrent = Effect.suspend(() =>
    Effect.map(Effect.all(checks, { concurrency: "unbounded" }), (all) => all.every(Boolean))
  )
  const journal = journalFile && parseJournal(journalFile, yield* read(store, backupFilesKey(store)))
  if (!journal || (isOwnJournal(journal) && (yield* hasGrownSince(store, journal))))
    return { marks: { bookmarks, phaseRoots, markers }, journal: undefined, isCurrent }

  const before = ({ bytes, folder }: Home, name: string, now: Uint8Array | undefined) => {
    const backup = journal.backups.get(name)
    if (backup === undefined || !/^[\w.-]*$/.test(backup)) return Effect.succeed(now)
    return backup === "" ? Effect.succeed(undefined) : Effect.map(readFile(bytes, folder + backup), (old) => old ?? now)
  }
  const markersSize = journal.sizes.get(markersFile)
  const marks = {
    bookmarks: yield* before(home, bookmarksFile, bookmarks),
    phaseRoots: yield* before(store, phaseRootsFile, phaseRoots),
    markers: markersSize === 0 ? undefined : markers?.subarray(0, markersSize)
  }
  return { marks, journal, isCurrent }
})

/** The files that stop Mercurial, by their names in the store, and why. */
export const flawsOf = ({ phaseRoots, markers }: Marks): Array<readonly [file: string, flaw: string]> =>
  (
    [
      [phaseRootsFile, phaseRootsFlaw(linesOf(phaseRoots))],
      [markersFile, parseMarkers(markers).flaw]
    ] as const
  ).flatMap(([file, flaw]) => (flaw === undefined ? [] : [[file, flaw] as const]))
