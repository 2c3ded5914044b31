import { genWith, makeSemaphore } from "#effect"
import { type Node, StaleSnapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { ByteString } from "../format/ByteString.js"
import { parseChangeset } from "../format/changeset.js"
import { changelogName } from "../format/names.js"
import { branchOf } from "../history/branches.js"
import { Graph } from "../history/Graph.js"
import { parseOrCorrupt, type Reader, type Reading } from "../history/Reader.js"

/** The branch of each changeset. While history only grows, each is read once. */
export class BranchNames {
  private readonly turn = makeSemaphore(1)
  private known: { readonly graph: Graph; readonly names: ReadonlyArray<ByteString> } = {
    graph: new Graph(),
    names: []
  }

  constructor(private readonly reader: Reader) {}

  of(graph: Graph): Reading<ReadonlyArray<ByteString>> {
    const work = genWith(this, function* () {
      const { reader, known } = this
      const changelog = yield* reader.changelog
      const names = known.graph.isStartOf(graph) ? [...known.names] : []
      yield* Stream.runForEach(changelog.stream({ start: names.length, end: graph.length }), ({ entry, text }) =>
        Effect.map(parseOrCorrupt(reader.layout, changelogName, entry.rev, parseChangeset(text)), (changeset) => {
          const [name, last] = [branchOf(changeset), names.at(-1)]
          if (entry.node === graph.nodes[names.length]) names.push(name === last ? last : name)
        })
      )
      if (names.length < graph.length) return yield* new StaleSnapshot({ key: changelog.key })
      this.known = { graph, names }
      return names
    })
    return this.turn.withPermits(1)(work)
  }
}

/** A head of a branch has no descendant on that branch, though the way there may lead through others. */
export const headsByBranch = (
  graph: Graph,
  names: ReadonlyArray<ByteString>,
  isOffered: (rev: number) => boolean
): Map<ByteString, Array<Node>> => {
  const childless = new Map<ByteString, Set<number>>()
  names.forEach((name, rev) => {
    if (!isOffered(rev)) return
    const revs = childless.get(name) ?? childless.set(name, new Set()).get(name)!
    revs.add(rev).delete(graph.p1(rev))
    revs.delete(graph.p2(rev))
  })
  return new Map(
    [...childless].map(([name, set]) => {
      const revs = [...set]
      const parents = revs.flatMap((rev) => [graph.p1(rev), graph.p2(rev)]).filter((rev) => rev >= 0)
      const isBelow = revs.length > 1 ? graph.withAncestors(parents) : []
      return [name, revs.filter((rev) => !isBelow[rev]).map((rev) => graph.nodes[rev]!)]
    })
  )
}
