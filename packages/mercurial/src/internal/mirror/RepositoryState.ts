import type { ReadError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { changelogName, type RevlogName } from "../format/names.js"
import type { Marks } from "../format/Refs.js"
import { type Fncache, readFncache } from "../layout/fncache.js"
import type { Row, Versions } from "../layout/inventory.js"
import { listFolder, type Listing, revlogsListed } from "../layout/listing.js"
import { narrowspecFile } from "../layout/narrow.js"
import type { Store } from "../layout/RepositoryLayout.js"
import { keyOf } from "../layout/revlogs.js"
import { readFile } from "../store/plainFiles.js"
import type { Storage } from "../volume/Volume.js"

/** What the source or the target held when the copy began. */
export interface Side {
  readonly store: Storage
  /** Of the `.hg` that holds the store. */
  readonly listing: Listing
  /** The version of each revlog, the changelog too. */
  readonly revlogs: ReadonlyMap<RevlogName, string>
  readonly fncache: Fncache
  readonly marks: Marks
  readonly narrowspec: Uint8Array | undefined
}

export const readSide: (store: Storage, marks: Marks) => Effect.Effect<Side, ReadError> = Effect.fnUntraced(function* (
  store: Storage,
  marks: Marks
) {
  const [listing, fncache] = yield* Effect.all([listFolder(store, store.owner), readFncache(store)], { concurrency: 2 })
  const revlogs = yield* revlogsListed(store, listing)
  const changelog = listing.get(keyOf(store, `${changelogName}.i`))
  if (changelog !== undefined) revlogs.set(changelogName, changelog)
  const narrowKey = store.folder + narrowspecFile
  const narrowspec = listing.has(narrowKey) ? yield* readFile(store.bytes, narrowKey) : undefined
  return { store, listing, revlogs, fncache, marks, narrowspec }
})

/** The versions of a revlog's companions, as far as a listing shows them. */
export const companionsIn = (
  store: Store,
  listing: Listing,
  name: RevlogName,
  endings: ReadonlyArray<string>
): Versions =>
  endings.flatMap((ending) => {
    const version = ending === ".i" ? undefined : listing.get(keyOf(store, name + ending))
    return version === undefined ? [] : [[ending, version] as const]
  })

/** Whether a revlog's files are as its row has them for that side. */
export const isUnchanged = (
  { store, listing, revlogs }: Side,
  name: RevlogName,
  row: Row | undefined,
  side: "source" | "target"
): boolean =>
  row !== undefined &&
  revlogs.get(name) === row[side] &&
  (row.companions?.[side] ?? []).every(([ending, version]) => listing.get(keyOf(store, name + ending)) === version)
