import { type Entry, type ReadError, RevisionFlags } from "@revlog/core"
import { RevlogCheck } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { RevlogName } from "../format/names.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import { haveSameNode, isDamage, keyOf, loadNamed, sharedLength } from "../layout/revlogs.js"
import { retryStale } from "../store/retries.js"

/** How a revlog of the target differs from the source's. */
export interface RevlogComparison {
  /** The target's entries. */
  readonly entries: ReadonlyArray<Entry>
  /** How many from the start have the source's nodes. */
  readonly shared: number
  /** How many from the start the copy need not write again. */
  readonly alike: number
  /** Whether the source has revisions past those. */
  readonly hasNews: boolean
  /** Whether a shared revision has another link. */
  readonly isRelinked: boolean
  /** The shared revisions that only the source has censored. */
  readonly toCensor: ReadonlyArray<number>
  /** The first that only the target has censored, and whose text the copy would bring back. */
  readonly uncensored: number | undefined
  /** What is wrong with the target's, if that was looked for and found. */
  readonly damage: { readonly file: string; readonly detail: string } | undefined
}

export const absent: RevlogComparison = {
  entries: [],
  shared: 0,
  alike: 0,
  hasNews: true,
  isRelinked: false,
  toCensor: [],
  uncensored: undefined,
  damage: undefined
}

/** The problems that leave all texts readable, and that a faithful copy may share with its source. */
const nonFatalReasons: ReadonlyArray<string> = [
  "BadSize",
  "BadEntry",
  "DuplicateNode",
  "LimitExceeded",
  "ExternalTextUnavailable"
]

export const losesText = ({ reason }: { readonly reason: string }): boolean => !nonFatalReasons.includes(reason)

/** Blobs are hashed as they are copied, so a check of revlogs need not read them. */
export const withoutBlobs = <A extends RepositoryLayout>(layout: A): A => ({ ...layout, readsBlobs: false })

const isCensored = ({ flags }: Entry): boolean => (flags & RevisionFlags.censored) !== 0

const meansTheSame = (a: Entry, b: Entry): boolean =>
  a.node === b.node && a.link === b.link && isCensored(a) === isCensored(b)

const isTheSame = (a: Entry, b: Entry): boolean =>
  Object.entries(a).every(([field, value]) => b[field as keyof Entry] === value)

const read = (layout: RepositoryLayout, name: RevlogName, verifies: boolean) =>
  Effect.gen(function* () {
    const revlog = yield* loadNamed(withoutBlobs(layout), name)
    const { format, inline, damage } = revlog.info
    const problems = verifies ? (yield* new RevlogCheck(revlog).run()).problems : []
    return { entries: revlog.entries(), shape: `${format} ${inline}`, damage: damage ?? problems.find(losesText) }
  }).pipe(
    retryStale,
    Effect.catchIf(isDamage, (error) =>
      Effect.succeed({
        entries: [],
        shape: "",
        damage: { file: keyOf(layout, `${name}.i`), detail: error.message.replace(/\.$/, "") }
      })
    )
  )

export interface Sides {
  readonly source: RepositoryLayout
  readonly target: RepositoryLayout
  readonly rewrite: boolean
}

/** Compares a revlog. With `verifies` it reads all of the target's, since no inventory row shows that to be intact. */
export const compare: (
  sides: Sides,
  name: RevlogName,
  verifies: boolean
) => Effect.Effect<RevlogComparison, ReadError> = Effect.fnUntraced(function* (
  { source, target, rewrite }: Sides,
  name: RevlogName,
  verifies: boolean
) {
  const [theirs, { entries, shape, damage }] = yield* Effect.all(
    [read(source, name, false), read(target, name, verifies)],
    {
      concurrency: 2
    }
  )
  const shared = sharedLength(entries, theirs.entries, haveSameNode)
  const alike = rewrite
    ? sharedLength(entries, theirs.entries, meansTheSame)
    : shape === theirs.shape
      ? sharedLength(entries, theirs.entries, isTheSame)
      : 0
  const censoredOnlyIn = (one: ReadonlyArray<Entry>, other: ReadonlyArray<Entry>): Array<number> =>
    one.flatMap(({ rev }) => (rev < shared && isCensored(one[rev]!) && !isCensored(other[rev]!) ? [rev] : []))
  const [uncensored] = rewrite ? [] : censoredOnlyIn(entries, theirs.entries)
  const isRelinked = sharedLength(entries, theirs.entries, (a, b) => a.link === b.link) < shared
  return {
    entries,
    shared,
    alike,
    hasNews: alike < theirs.entries.length,
    isRelinked,
    toCensor: censoredOnlyIn(theirs.entries, entries),
    uncensored,
    damage
  }
})
