import type { ReadError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { changelogName, type RevlogName } from "../format/names.js"
import type { Refs } from "../format/Refs.js"
import { type Fncache, readFncache } from "../layout/fncache.js"
import type { Row, Versions } from "../layout/inventory.js"
import { listFolder, type Listing, revlogsListed } from "../layout/listing.js"
import { narrowspecFile } from "../layout/narrow.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import { keyOf } from "../layout/revlogs.js"
import { readFile } from "../store/plainFiles.js"
import type { VolumeLayout } from "../volume/Volume.js"

/** What the source or the target held when the copy began. */
export interface RepositoryState {
  readonly layout: VolumeLayout
  /** Of the `.hg` that holds the store. */
  readonly listing: Listing
  /** The version of each revlog, the changelog too. */
  readonly revlogs: ReadonlyMap<RevlogName, string>
  readonly fncache: Fncache
  readonly refs: Refs
  readonly narrowspec: Uint8Array | undefined
}

export const readState: (layout: VolumeLayout, refs: Refs) => Effect.Effect<RepositoryState, ReadError> =
  Effect.fnUntraced(function* (layout: VolumeLayout, refs: Refs) {
    const [listing, fncache] = yield* Effect.all([listFolder(layout, layout.owner), readFncache(layout)], {
      concurrency: 2
    })
    const revlogs = yield* revlogsListed(layout, listing)
    const changelog = listing.get(keyOf(layout, `${changelogName}.i`))
    if (changelog !== undefined) revlogs.set(changelogName, changelog)
    const narrowKey = layout.folder + narrowspecFile
    const narrowspec = listing.has(narrowKey) ? yield* readFile(layout.store, narrowKey) : undefined
    return { layout, listing, revlogs, fncache, refs, narrowspec }
  })

/** The versions of a revlog's companions, as far as a listing shows them. */
export const companionsIn = (
  layout: RepositoryLayout,
  listing: Listing,
  name: RevlogName,
  endings: ReadonlyArray<string>
): Versions =>
  endings.flatMap((ending) => {
    const version = ending === ".i" ? undefined : listing.get(keyOf(layout, name + ending))
    return version === undefined ? [] : [[ending, version] as const]
  })

/** Whether a revlog's files are as its row has them for that side. */
export const isUnchanged = (
  { layout, listing, revlogs }: RepositoryState,
  name: RevlogName,
  row: Row | undefined,
  side: "source" | "target"
): boolean =>
  row !== undefined &&
  revlogs.get(name) === row[side] &&
  (row.companions?.[side] ?? []).every(([ending, version]) => listing.get(keyOf(layout, name + ending)) === version)
