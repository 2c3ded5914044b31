/**
 * A torn tail, or a revision that links past the changelog, is what any reader sees beside a writer. It is damage only
 * if nothing else explains it.
 */
import * as Result from "#effect/Result"
import type { StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { changesetsOf, readIntent } from "../intent/Intent.js"
import { isUnfinishedCopy } from "../store/inventory.js"
import { hasJournal } from "../store/journal.js"
import { changelogName } from "../store/names.js"
import type { Store } from "../store/Store.js"
import { openToScan, type Scanned } from "./scan.js"

/** What went on in the store while it was read. */
export interface Activity {
  readonly hasJournal: boolean
  readonly isUnfinishedCopy: boolean
  /** Whether the intent is for the changesets that would come next. */
  readonly isUnfinishedCommit: boolean
  /** Whether the changelog is no longer as it was read. */
  readonly hasMoved: boolean
  /** Whether any revlog had a loose end. */
  readonly hasLooseEnds: boolean
  /** Whether a writer's work accounts for revisions that link past the changelog. */
  readonly explainsLinks: boolean
  /** The revlogs whose tails are damaged for good. */
  readonly torn: ReadonlyArray<Scanned>
}

export const isAsItWas = (store: Store, { name, version, tailDamage }: Scanned): Effect.Effect<boolean> =>
  Effect.scoped(
    Effect.flatMap(openToScan(store, name), (opened) =>
      Result.isFailure(opened)
        ? Effect.succeed(version === "")
        : Effect.map(
            Result.successOf(opened).log.info(),
            (now) => now.version === version && now.damage?.detail === tailDamage?.detail
          )
    )
  )

/** An intent that cannot be read explains nothing. */
export const firstIntended = (store: Store): Effect.Effect<number | undefined, StoreError> =>
  readIntent(store).pipe(
    Effect.map(({ intent }) => changesetsOf(intent)?.rev),
    Effect.catchTags({
      CorruptRepository: () => Effect.succeed(undefined),
      IncompatibleWrite: () => Effect.succeed(undefined)
    })
  )

/** Call it once all has been read. A transaction that has ended by then has changed the revlogs that it touched. */
export const findActivity: (
  store: Store,
  revlogs: ReadonlyArray<Scanned>,
  changesets: number
) => Effect.Effect<Activity, StoreError> = Effect.fnUntraced(function* (
  store: Store,
  revlogs: ReadonlyArray<Scanned>,
  changesets: number
) {
  const dangles = ({ links }: Scanned): boolean => links.some((link) => link >= changesets)
  const loose = revlogs.filter((revlog) => revlog.tailDamage || dangles(revlog))
  const [hadJournal, isUnfinished, intended] = yield* Effect.all(
    [hasJournal(store), isUnfinishedCopy(store), firstIntended(store)],
    { concurrency: 3 }
  )
  const isUnfinishedCommit = intended === changesets
  const changelog = revlogs.find(({ name }) => name === changelogName)!
  const hasMoved = !(yield* isAsItWas(store, changelog))
  // A copy does not count the changesets of an open transaction, which may have ended since.
  const hasUncounted = changelog.nodes.length > changesets
  const lasting = hadJournal ? [] : yield* Effect.filter(loose, (it) => isAsItWas(store, it), { concurrency: 8 })
  // The next transaction may have torn the same tail in the same way.
  const isOpen = hadJournal || (lasting.length > 0 && (yield* hasJournal(store)))
  return {
    hasJournal: isOpen,
    isUnfinishedCopy: isUnfinished,
    isUnfinishedCommit,
    hasMoved,
    hasLooseEnds: loose.length > 0,
    explainsLinks:
      isOpen ||
      isUnfinished ||
      isUnfinishedCommit ||
      hasMoved ||
      hasUncounted ||
      loose.some((it) => dangles(it) && !lasting.includes(it)),
    torn: isOpen ? [] : lasting.filter(({ tailDamage }) => tailDamage)
  }
})
