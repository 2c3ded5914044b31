import type { Revlog } from "@revlog/core"
import * as Flag from "effect/cli/Flag"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { flag, limitOptions, logOrRepositoryArgument, option, revOption } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { readCount } from "../arguments/values.js"
import { WrongCall } from "../errors.js"
import { openToRead } from "../places/logs.js"
import { isRepository, openRepository } from "../places/repositories.js"
import { drawGraph, type GraphNode } from "../render/graph.js"
import { changesetListing, entryListing, type Listing } from "../render/history.js"
import { paletteFor } from "../terminal/colour.js"
import { toJson } from "../terminal/escape.js"
import { printLines } from "../terminal/output.js"

const list = Effect.fnUntraced(function* <A extends GraphNode, E>(
  revisions: Stream.Stream<A, E>,
  listing: Listing<A>,
  style: { readonly graph: boolean; readonly json: boolean }
) {
  if (style.graph) {
    const all = yield* Stream.runCollect(revisions)
    return yield* printLines(drawGraph(all.reverse(), listing.graphLabel))
  }
  if (!style.json) yield* printLines([listing.heading])
  const line = style.json ? (revision: A) => toJson(listing.json(revision)) : listing.row
  yield* Stream.runForEachWhile(Stream.chunks(revisions), (chunk) => printLines(chunk.map(line)))
})

const rangeOf = (length: number, limit = length, only?: { readonly rev: number }): Revlog.RevisionRange =>
  only ? { start: only.rev, end: only.rev + 1 } : { start: Math.max(0, length - limit) }

export const log = subcommand(
  {
    name: "log",
    summary: "List revisions, or a repository's changesets",
    details: "They come oldest first; a graph has the newest at its top.",
    examples: ["--graph notes.i", "--json notes.i", "-G -l 10 repo"]
  },
  {
    location: logOrRepositoryArgument,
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
    rev: revOption("List only this one."),
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ limit, limits, location, rev, ...style }) {
    if (style.json && style.graph) return yield* new WrongCall({ message: "Give --json or --graph, not both." })
    const palette = paletteFor(process.stdout)
    if (yield* isRepository(location)) {
      const repository = yield* openRepository(location, limits)
      const length = yield* repository.length
      const range = rangeOf(length, limit, rev === undefined ? undefined : yield* repository.changeset(rev))
      return yield* list(repository.changesets(range), changesetListing(length, palette), style)
    }
    const { log } = yield* openToRead(location, limits)
    const length = yield* log.length
    const range = rangeOf(length, limit, rev === undefined ? undefined : yield* log.entry(rev))
    yield* list(log.entries(range), entryListing(length, palette), style)
  })
)
