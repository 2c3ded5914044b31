import type { Repository } from "@revlog/mercurial"
import * as Argument from "effect/cli/Argument"
import * as Flag from "effect/cli/Flag"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import {
  flag,
  limitOptions,
  logOrRepositoryArgument,
  option,
  revOption,
  trackedPathArgument
} from "../arguments/parameters.js"
import { refuseName } from "../arguments/revisions.js"
import { subcommand } from "../arguments/Subcommand.js"
import { readCount, type RevOrName } from "../arguments/values.js"
import { oneTooMany } from "../arguments/wrongCall.js"
import { WrongCall } from "../errors.js"
import { changesetId } from "../history/changesetId.js"
import type { GraphNode } from "../history/GraphNode.js"
import { nearestMatches } from "../history/nearestMatches.js"
import { respell } from "../history/paths.js"
import { type ChangesetWithRefs, readRefs } from "../history/refs.js"
import { openToRead } from "../places/logs.js"
import { isRepository, openRepository } from "../places/repositories.js"
import { drawGraph } from "../render/graph.js"
import { changesetListing, entryListing, type Listing } from "../render/history.js"
import { paletteFor } from "../terminal/colour.js"
import { toJson } from "../terminal/escape.js"
import { note, printLines } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"

interface Style {
  readonly graph: boolean
  readonly json: boolean
}

interface Selection {
  readonly limit: number | undefined
  readonly path: string | undefined
  readonly rev: RevOrName | undefined
}

const list = Effect.fnUntraced(function* <A extends GraphNode, E>(
  revisions: Stream.Stream<A, E>,
  listing: Listing<A>,
  style: Style,
  parentsOf?: (revision: A) => Iterable<number>
) {
  if (style.graph) {
    const all = yield* Stream.runCollect(revisions)
    return yield* printLines(drawGraph(all.reverse(), listing.graphLabel, parentsOf))
  }
  if (!style.json) yield* printLines([listing.heading])
  const line = style.json ? (revision: A) => toJson(listing.json(revision)) : listing.row
  yield* Stream.runForEachWhile(Stream.chunks(revisions), (chunk) => printLines(chunk.map(line)))
})

const rangeOf = (length: number, limit = length, only?: { readonly rev: number }): { start: number; end: number } =>
  only ? { start: only.rev, end: only.rev + 1 } : { start: Math.max(0, length - limit), end: length }

const listChangesets = Effect.fnUntraced(function* (
  repository: Repository.Repository,
  { limit, path, rev }: Selection,
  style: Style
) {
  const length = yield* repository.length
  const only = rev && (yield* repository.changeset(yield* changesetId(repository, rev)))
  const { withRefs, requireWhole } = yield* readRefs(repository)
  const listing = changesetListing(length, paletteFor(process.stdout))
  if (path === undefined)
    return yield* list(
      Stream.mapEffect(repository.changesets(rangeOf(length, limit, only)), (it) => withRefs(it)),
      listing,
      style
    ).pipe(Effect.andThen(requireWhole))

  const touching = (path: string) => {
    const page = only ? { from: only.rev, limit: 1 } : { all: true, limit }
    const search = withProgress("searching", "changesets", (onProgress) =>
      Stream.runCollect(repository.log({ ...page, path, onProgress }))
    )
    return Effect.map(search, (found) => found.filter(({ rev }) => rev === (only?.rev ?? rev)).reverse())
  }
  // Only a name that nothing touches as it stands is taken for another spelling.
  const respelled = respell(path).replace(/(^|\/)\.$/, "$1")
  let matches = yield* touching(path)
  if (matches.length === 0 && respelled !== path) matches = yield* touching(respelled)
  const graph =
    style.graph && matches[0] ? yield* Stream.runCollect(repository.changesets({ start: matches[0].rev })) : []
  const parents = nearestMatches(
    graph,
    matches.map(({ rev }) => rev)
  )
  yield* list<ChangesetWithRefs, never>(Stream.fromArray(matches), listing, style, ({ rev }) => parents.get(rev)!)
  if (matches.length === 0 && !only)
    yield* note(`No changeset touches ${path}. Give its path from the repository's root.`)
})

export const log = subcommand(
  {
    name: "log",
    summary: "List revisions, or a repository's changesets",
    details:
      "They come oldest first; a graph has the newest at its top. After a changeset's summary come its phase, unless that is public, and its bookmarks and tags.",
    examples: ["--graph notes.i", "--json notes.i", "-G -l 10 repo", "-l 5 repo src"]
  },
  {
    location: logOrRepositoryArgument,
    path: Argument.withDefault(trackedPathArgument("List only changesets that touch this file or folder"), undefined),
    json: flag("json", "Print an object a line. For a revlog it has rev, node, p1, p2, link, size and flags."),
    graph: Flag.withAlias(flag("graph", "Draw branches and merges."), "G"),
    limit: Flag.withAlias(
      option(
        "limit",
        { placeholder: "N", read: readCount, expected: "a number above zero" },
        "List only the newest N."
      ),
      "l"
    ),
    rev: revOption("List only this one. In a repository it may be a bookmark, a tag or a branch."),
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ limit, limits, location, path, rev, ...style }) {
    if (style.json && style.graph) return yield* new WrongCall({ message: "Give --json or --graph, not both." })
    if (yield* isRepository(location))
      return yield* listChangesets(yield* openRepository(location, limits), { limit, path, rev }, style)
    if (path !== undefined) return yield* new WrongCall({ message: oneTooMany(path) })
    const id = rev && (yield* refuseName("--rev", rev))
    const { log } = yield* openToRead(location, limits)
    const length = yield* log.length
    const range = rangeOf(length, limit, id === undefined ? undefined : yield* log.entry(id))
    yield* list(log.entries(range), entryListing(length, paletteFor(process.stdout)), style)
  })
)
