import type { Revlog, StoreError } from "@revlog/core"
import * as Effect from "effect/Effect"
import { CorruptRepository } from "../../RepositoryError.js"
import { parseNames } from "../format/bookmarks.js"
import type { ByteString } from "../format/ByteString.js"
import { linesOf } from "../format/lines.js"
import { markersFile, parseMarkers } from "../format/markers.js"
import { parseRoots, Phase, phaseRootsFile, phaseRootsFlaw, phasesOf } from "../format/phases.js"
import type { Refs } from "../format/Refs.js"
import { parseTags, type TagHistory } from "../format/tags.js"
import type { RepositoryLayout } from "../layout/RepositoryLayout.js"
import { entriesOf } from "../layout/revlogs.js"
import { workingParents } from "../layout/workingCopy.js"
import { once } from "../store/once.js"
import { readFile } from "../store/plainFiles.js"

/** What the phase roots and the markers say of the changesets, at one version of the changelog. Each part is worked out on first use. */
export interface Visibility {
  readonly version: string
  readonly length: number
  readonly refs: Refs
  /** The revisions that are the first of a phase other than public. */
  readonly roots: Effect.Effect<ReadonlyArray<number>>
  readonly phaseOf: Effect.Effect<(rev: number) => number, CorruptRepository>
  /** Those that Mercurial hides, such as shelved and obsolete ones. */
  readonly hidden: Effect.Effect<ReadonlySet<number>, StoreError | CorruptRepository>
}

const parsedMarkers = new WeakMap<
  Uint8Array,
  { readonly obsolete: ReadonlySet<string>; readonly flaw: string | undefined }
>()

const markersIn = ({ markers: file = new Uint8Array() }: Refs) => {
  if (!parsedMarkers.has(file)) {
    const { markers, flaw } = parseMarkers(file)
    parsedMarkers.set(file, { obsolete: new Set(markers.map(({ predecessor }) => predecessor)), flaw })
  }
  return parsedMarkers.get(file)!
}

/** What cannot be read of these files may be what makes a changeset secret or hidden. */
const requireReadable = (
  { repository, folder }: RepositoryLayout,
  file: string,
  detail: string | undefined
): Effect.Effect<void, CorruptRepository> =>
  detail === undefined ? Effect.void : Effect.fail(new CorruptRepository({ repository, file: folder + file, detail }))

export const readLocalTags = ({ home }: RepositoryLayout): Effect.Effect<Map<ByteString, TagHistory>, StoreError> =>
  Effect.map(readFile(home.store, `${home.folder}localtags`), parseTags)

/** The changesets that stay visible even if they are obsolete. */
const pinnedNodes = Effect.fnUntraced(function* (layout: RepositoryLayout, { bookmarks }: Refs) {
  const tagged = [...(yield* readLocalTags(layout)).values()].map((past) => past.at(-1)!)
  return new Set([...parseNames(linesOf(bookmarks)).values(), ...tagged, ...(yield* workingParents(layout.home))])
})

/** A moment of the changelog. */
type Moment = Pick<Visibility, "version" | "length">

/** By default, at the moment that the handle is at. */
export const makeVisibility: (
  layout: RepositoryLayout,
  changelog: Revlog.Revlog,
  refs: Refs,
  at?: Moment
) => Effect.Effect<Visibility> = Effect.fnUntraced(function* (
  layout: RepositoryLayout,
  changelog: Revlog.Revlog,
  refs: Refs,
  at?: Moment
) {
  const { version, length } = at ?? { version: (yield* changelog.info()).version, length: yield* changelog.length }
  const lines = linesOf(refs.phaseRoots)
  const phaseOfRoot = parseRoots(lines)
  const requireRoots = Effect.suspend(() => requireReadable(layout, phaseRootsFile, phaseRootsFlaw(lines)))
  const revsOf = (node: string) =>
    Effect.match(changelog.entry(node), { onSuccess: ({ rev }) => [rev], onFailure: () => [] })
  const roots = once(Effect.map(Effect.forEach(phaseOfRoot.keys(), revsOf), (revs) => revs.flat()))
  const fromFirstRoot = Effect.flatMap(roots, (revs) =>
    entriesOf(changelog, { start: revs.reduce((first, rev) => Math.min(first, rev), length), end: length })
  )

  const hidden = Effect.gen(function* () {
    const [revs, { obsolete, flaw }] = [new Set<number>(), markersIn(refs)]
    yield* Effect.andThen(requireRoots, requireReadable(layout, markersFile, flaw))
    if (obsolete.size === 0 && [...phaseOfRoot.values()].every((phase) => phase < Phase.archived)) return revs
    const [entries, pinned] = [yield* fromFirstRoot, yield* pinnedNodes(layout, refs)]
    const phaseOf = phasesOf(phaseOfRoot, entries)
    const hasVisibleChild = new Set<number>()
    for (const { rev, node, p1, p2 } of entries.toReversed()) {
      const phase = phaseOf(rev)
      const mayHide = phase >= Phase.archived || (phase !== Phase.public && obsolete.has(node))
      if (mayHide && !pinned.has(node) && !hasVisibleChild.has(rev)) revs.add(rev)
      else hasVisibleChild.add(p1).add(p2)
    }
    return revs
  })

  const phaseOf = Effect.map(Effect.andThen(requireRoots, fromFirstRoot), (entries) => phasesOf(phaseOfRoot, entries))
  return { version, length, refs, roots, phaseOf: once(phaseOf), hidden: once(hidden) }
})

/** The last changeset that is not hidden; -1 if there is none. */
export const tipOf = ({ hidden, length }: Visibility): Effect.Effect<number, StoreError | CorruptRepository> =>
  Effect.map(hidden, (revs) => {
    let tip = length - 1
    while (revs.has(tip)) tip--
    return tip
  })
