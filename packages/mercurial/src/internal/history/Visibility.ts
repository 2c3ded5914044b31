import type { StoreError } from "@revlog/core"
import { once } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { CorruptRepository } from "../../RepositoryError.js"
import { parseNames } from "../format/bookmarks.js"
import type { ByteString } from "../format/ByteString.js"
import { linesOf } from "../format/lines.js"
import { markersFile, parseMarkers } from "../format/markers.js"
import { parseRoots, Phase, phaseRootsFile, phaseRootsProblem } from "../format/phases.js"
import type { Refs } from "../format/Refs.js"
import { parseTags, type TagHistory } from "../format/tags.js"
import type { HgDirectory, RepositoryLayout } from "../layout/RepositoryLayout.js"
import { workingParents } from "../layout/workingCopy.js"
import { readFile } from "../store/plainFiles.js"
import type { Graph } from "./Graph.js"

/** What the phase roots and the markers say of a graph. Each part is worked out on first use. */
export interface Visibility {
  readonly graph: Graph
  readonly refs: Refs
  /** The phase of each revision. */
  readonly phases: Effect.Effect<Uint8Array, CorruptRepository>
  /** The changesets that Mercurial hides, such as shelved and obsolete ones. */
  readonly hidden: Effect.Effect<ReadonlySet<number>, StoreError | CorruptRepository>
}

/** A `Visibility` with all of its parts worked out. */
export interface VisibleGraph extends Pick<Visibility, "graph" | "refs"> {
  readonly phases: Uint8Array
  readonly hidden: ReadonlySet<number>
}

interface ParsedMarkers {
  readonly obsolete: ReadonlySet<string>
  readonly problem: string | undefined
}

const parsedMarkers = new WeakMap<Uint8Array, ParsedMarkers>()

export const markersIn = ({ markers: file = new Uint8Array() }: Refs): ParsedMarkers => {
  if (!parsedMarkers.has(file)) {
    const { markers, problem } = parseMarkers(file)
    parsedMarkers.set(file, { obsolete: new Set(markers.map(({ predecessor }) => predecessor)), problem })
  }
  return parsedMarkers.get(file)!
}

/**
 * Fails if the phase roots or the markers cannot be parsed, since the unreadable part may be what makes a changeset
 * secret or hidden.
 */
const requireReadable = (
  { repository, folder }: RepositoryLayout,
  file: string,
  detail: string | undefined
): Effect.Effect<void, CorruptRepository> =>
  detail === undefined ? Effect.void : Effect.fail(new CorruptRepository({ repository, file: folder + file, detail }))

type LocalTags = Effect.Effect<ReadonlyMap<ByteString, TagHistory>, StoreError>

const localTagsRead = new WeakMap<HgDirectory, LocalTags>()

/** Only `hg` writes them. Where that cannot run they are read once, which saves a request after each commit. */
export const readLocalTags = ({ home }: RepositoryLayout): LocalTags => {
  const read = Effect.map(readFile(home.store, `${home.folder}localtags`), parseTags)
  return home.lock ? read : (localTagsRead.get(home) ?? localTagsRead.set(home, once(read)).get(home)!)
}

/** The changesets that stay visible even if they are obsolete. */
const pinnedNodes = Effect.fnUntraced(function* (layout: RepositoryLayout, { bookmarks }: Refs) {
  const tagged = [...(yield* readLocalTags(layout)).values()].map((past) => past.at(-1)!)
  return new Set([...parseNames(linesOf(bookmarks)).values(), ...tagged, ...(yield* workingParents(layout.home))])
})

/** A changeset that is not public is hidden if it is obsolete or archived, unless it is pinned or has a visible child. */
export const hiddenAmong = (
  graph: Graph,
  phases: Uint8Array,
  isObsolete: (node: string) => boolean,
  pinned: ReadonlySet<string | undefined>
): Set<number> => {
  const [revs, hasVisibleChild] = [new Set<number>(), new Set<number>()]
  for (const rev of graph.revsWhere((rev) => phases[rev] !== Phase.public).reverse()) {
    const node = graph.node(rev)
    const mayHide = phases[rev]! >= Phase.archived || isObsolete(node)
    if (mayHide && !pinned.has(node) && !hasVisibleChild.has(rev)) revs.add(rev)
    else hasVisibleChild.add(graph.p1(rev)).add(graph.p2(rev))
  }
  return revs
}

const noRevs = Effect.succeed<ReadonlySet<number>>(new Set())

export const makeVisibility = (layout: RepositoryLayout, graph: Graph, refs: Refs): Visibility => {
  const lines = linesOf(refs.phaseRoots)
  const roots = parseRoots(lines)
  const requireRoots = requireReadable(layout, phaseRootsFile, phaseRootsProblem(lines))
  let known: Uint8Array | undefined
  const phases = Effect.map(requireRoots, () => (known ??= graph.phases(roots)))
  const hasHiddenPhase = [...roots.values()].some((phase) => phase >= Phase.archived)
  if (!refs.markers && !hasHiddenPhase)
    return { graph, refs, phases, hidden: Effect.flatMap(requireRoots, () => noRevs) }

  const hidden = Effect.gen(function* () {
    const { obsolete, problem } = markersIn(refs)
    yield* Effect.andThen(requireRoots, requireReadable(layout, markersFile, problem))
    if (obsolete.size === 0 && !hasHiddenPhase) return new Set<number>()
    return hiddenAmong(graph, yield* phases, (node) => obsolete.has(node), yield* pinnedNodes(layout, refs))
  })
  return { graph, refs, phases, hidden: once(hidden) }
}

export const visibleGraphOf = ({
  graph,
  refs,
  ...parts
}: Visibility): Effect.Effect<VisibleGraph, StoreError | CorruptRepository> =>
  Effect.zipWith(parts.phases, parts.hidden, (phases, hidden) => ({ graph, refs, phases, hidden }))

/** Whether others may know of a changeset. */
export const isShared = ({ phases, hidden }: Pick<VisibleGraph, "phases" | "hidden">, rev: number): boolean =>
  phases[rev]! < Phase.secret && !hidden.has(rev)

/** The last changeset that is not hidden; -1 if there is none. */
export const tipOf = ({ hidden, graph }: Visibility): Effect.Effect<number, StoreError | CorruptRepository> =>
  Effect.map(hidden, (revs) => {
    let tip = graph.length - 1
    while (revs.has(tip)) tip--
    return tip
  })
