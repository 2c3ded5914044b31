import type { Revlog, StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { parseNames } from "../marks/bookmarks.js"
import { linesOf } from "../marks/lines.js"
import { parseMarkers } from "../marks/markers.js"
import type { Marks } from "../marks/Marks.js"
import { parseRoots, Phase, phasesOf } from "../marks/phases.js"
import { readFile } from "../store/plainFiles.js"
import { entriesOf } from "../store/revlogs.js"
import type { Store } from "../store/Store.js"
import { workingParents } from "../store/workingCopy.js"
import type { Binary } from "../texts/binary.js"
import { once } from "./once.js"

/** What the marks say of the changesets, at one version of the changelog. Each part is worked out on first use. */
export interface Outlook {
  readonly version: string
  readonly length: number
  readonly marks: Marks
  /** The revisions that are the first of a phase other than public. */
  readonly roots: Effect.Effect<ReadonlyArray<number>>
  readonly phaseOf: Effect.Effect<(rev: number) => number>
  /** Those that are out of sight, as shelved and obsolete ones are. */
  readonly hidden: Effect.Effect<ReadonlySet<number>, StoreError>
}

const obsoleteIn = new WeakMap<Uint8Array, ReadonlySet<string>>()

const obsoleteNodes = ({ markers }: Marks): ReadonlySet<string> => {
  if (!markers) return new Set()
  const known = obsoleteIn.get(markers) ?? new Set(parseMarkers(markers).markers.map(({ predecessor }) => predecessor))
  obsoleteIn.set(markers, known)
  return known
}

export const readLocalTags = ({ home }: Store): Effect.Effect<Map<Binary, string>, StoreError> =>
  Effect.map(readFile(home.bytes, `${home.folder}localtags`), (file) => parseNames(linesOf(file)))

/** The changesets that stay in sight even if they are obsolete. */
const pinnedNodes = Effect.fnUntraced(function* (store: Store, { bookmarks }: Marks) {
  const names = [parseNames(linesOf(bookmarks)), yield* readLocalTags(store)]
  return new Set([...names.flatMap((nodes) => [...nodes.values()]), ...(yield* workingParents(store.home))])
})

/** A moment of the changelog. */
type Moment = Pick<Outlook, "version" | "length">

/** By default, at the moment that the handle is at. */
export const makeOutlook: (
  store: Store,
  changelog: Revlog.Revlog,
  marks: Marks,
  at?: Moment
) => Effect.Effect<Outlook> = Effect.fnUntraced(function* (
  store: Store,
  changelog: Revlog.Revlog,
  marks: Marks,
  at?: Moment
) {
  const { version, length } = at ?? { version: (yield* changelog.info()).version, length: yield* changelog.length }
  const phaseOfRoot = parseRoots(linesOf(marks.phaseRoots))
  const revsOf = (node: string) =>
    Effect.match(changelog.entry(node), { onSuccess: ({ rev }) => [rev], onFailure: () => [] })
  const roots = once(Effect.map(Effect.forEach(phaseOfRoot.keys(), revsOf), (revs) => revs.flat()))
  const fromFirstRoot = Effect.flatMap(roots, (revs) =>
    entriesOf(changelog, { start: revs.reduce((first, rev) => Math.min(first, rev), length), end: length })
  )

  const hidden = Effect.gen(function* () {
    const [revs, obsolete] = [new Set<number>(), obsoleteNodes(marks)]
    if (obsolete.size === 0 && [...phaseOfRoot.values()].every((phase) => phase < Phase.archived)) return revs
    const [entries, pinned] = [yield* fromFirstRoot, yield* pinnedNodes(store, marks)]
    const phaseOf = phasesOf(phaseOfRoot, entries)
    const hasChildInSight = new Set<number>()
    for (const { rev, node, p1, p2 } of entries.toReversed()) {
      const phase = phaseOf(rev)
      const mayHide = phase >= Phase.archived || (phase !== Phase.public && obsolete.has(node))
      if (mayHide && !pinned.has(node) && !hasChildInSight.has(rev)) revs.add(rev)
      else hasChildInSight.add(p1).add(p2)
    }
    return revs
  })

  const phaseOf = Effect.map(fromFirstRoot, (entries) => phasesOf(phaseOfRoot, entries))
  return { version, length, marks, roots, phaseOf: once(phaseOf), hidden: once(hidden) }
})

/** The last changeset that is not hidden; -1 if there is none. */
export const tipOf = ({ hidden, length }: Outlook): Effect.Effect<number, StoreError> =>
  Effect.map(hidden, (revs) => {
    let tip = length - 1
    while (revs.has(tip)) tip--
    return tip
  })
