import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { flag, limitOptions, logOrRepositoryArgument } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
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
    return yield* printLines(drawGraph(Chunk.reverse(all), listing.graphLabel))
  }
  if (!style.json) yield* printLines([listing.heading])
  const line = style.json ? (revision: A) => toJson(listing.json(revision)) : listing.row
  yield* Stream.runForEachWhile(Stream.chunks(revisions), (chunk) => printLines(Chunk.map(chunk, line)))
})

export const log = subcommand(
  {
    name: "log",
    summary: "List revisions, or a repository's changesets",
    details: "They come oldest first; a graph has the newest at its top.",
    examples: ["--graph notes.i", "--json notes.i", "repo"]
  },
  {
    location: logOrRepositoryArgument,
    json: flag("json", "Print an object a line. For a revlog it has rev, node, p1, p2, link, size and flags."),
    graph: flag("graph", "Draw branches and merges."),
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ limits, location, ...style }) {
    if (style.json && style.graph) return yield* new WrongCall({ message: "Give --json or --graph, not both." })
    const palette = paletteFor(process.stdout)
    if (yield* isRepository(location)) {
      const repository = yield* openRepository(location, limits)
      return yield* list(repository.changesets(), changesetListing(yield* repository.length, palette), style)
    }
    const { log } = yield* openToRead(location, limits)
    yield* list(log.entries(), entryListing(yield* log.length, palette), style)
  })
)
