/**
 * A torn tail, or a revision that links past the changelog, is what any reader sees beside a writer. It is damage only
 * if nothing else explains it.
 */
import * as Result from "#effect/Result"
import type { StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { changelogName } from "../format/names.js"
import { inventoryKey, isUnfinishedCopy } from "../layout/inventory.js"
import { readConcurrency, type RepositoryLayout } from "../layout/RepositoryLayout.js"
import type { OpenTransaction, VolumeLayout } from "../volume/Volume.js"
import { loadToScan, type Scanned } from "./scanRevlog.js"

/** What went on in the store while it was read. */
export interface WriterActivity {
  readonly transaction: OpenTransaction | undefined
  /** The key that says so, if a copy to here is running or was interrupted. */
  readonly unfinishedCopy: string | undefined
  /** Whether the changelog is no longer as it was read. */
  readonly hasMoved: boolean
  /** Whether any revlog had a torn tail, or linked past the changelog. */
  readonly hasLooseEnds: boolean
  /** Whether a writer's work accounts for revisions that link past the changelog. */
  readonly explainsLinks: boolean
  /** The revlogs whose tails are really damaged. */
  readonly torn: ReadonlyArray<Scanned>
}

export const isAsItWas = (layout: RepositoryLayout, { name, version, tailDamage }: Scanned): Effect.Effect<boolean> =>
  Effect.map(loadToScan(layout, name), (loading) => {
    const now = Result.getOrUndefined(loading)?.revlog.info
    return now ? now.version === version && now.damage?.detail === tailDamage?.detail : version === ""
  })

/**
 * Finds out what writers did during the scan. Call it after all has been read: a transaction that has ended by then has
 * changed the revlogs that it touched.
 */
export const findActivity: (
  layout: VolumeLayout,
  revlogs: ReadonlyArray<Scanned>,
  changesets: number
) => Effect.Effect<WriterActivity, StoreError> = Effect.fnUntraced(function* (
  layout: VolumeLayout,
  revlogs: ReadonlyArray<Scanned>,
  changesets: number
) {
  const dangles = ({ links }: Scanned): boolean => links.some((link) => link >= changesets)
  const loose = revlogs.filter((revlog) => revlog.tailDamage || dangles(revlog))
  const [first, isUnfinished] = yield* Effect.all(
    [layout.volume.openTransaction, isUnfinishedCopy(layout)],
    readConcurrency(layout)
  )
  const changelog = revlogs.find(({ name }) => name === changelogName)!
  const hasMoved = !(yield* isAsItWas(layout, changelog))
  // A copy does not count the changesets of an open transaction, which may have ended since.
  const hasUncounted = changelog.nodes.length > changesets
  const lasting = first ? [] : yield* Effect.filter(loose, (it) => isAsItWas(layout, it), { concurrency: 8 })
  // The next transaction may have torn the same tail in the same way.
  const transaction = first ?? (lasting.length > 0 ? yield* layout.volume.openTransaction : undefined)
  const isOpen = transaction !== undefined
  return {
    transaction,
    unfinishedCopy: isUnfinished ? inventoryKey(layout) : transaction?.writer === "Copy" ? transaction.key : undefined,
    hasMoved,
    hasLooseEnds: loose.length > 0,
    explainsLinks:
      isOpen || isUnfinished || hasMoved || hasUncounted || loose.some((it) => dangles(it) && !lasting.includes(it)),
    torn: isOpen ? [] : lasting.filter(({ tailDamage }) => tailDamage)
  }
})
