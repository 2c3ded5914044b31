/** The part of a history that concerns one file or folder. */
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { GraphNode } from "./GraphNode.js"
import { textOf } from "../terminal/bytes.js"
import { withProgress } from "../terminal/progress.js"
import { respell, visiblePath } from "./paths.js"

const changesetsAtOnce = 2000

const isAtOrUnder = (typed: string): ((path: string) => boolean) => {
  const folders = [typed, respell(typed)].map((name) => `${name}/`.replace(/(^|\/)\.?\/$/, "$1"))
  return (path) => folders.some((folder) => `${path}/`.startsWith(folder))
}

/** For each match, the nearest matches among its ancestors. `graph` is in ascending order, as `matches` is. */
export const nearestMatches = (
  graph: ReadonlyArray<GraphNode>,
  matches: ReadonlyArray<number>
): ReadonlyMap<number, ReadonlyArray<number>> => {
  const bits = new Map(matches.map((rev, at) => [rev, BigInt(at)]))
  const ancestry = new Map<number, bigint>()
  const nearest = new Map<number, ReadonlyArray<number>>()
  const isAncestor = (older: number, newer: number): boolean => ((ancestry.get(newer)! >> bits.get(older)!) & 1n) === 1n
  const through = (rev: number): ReadonlyArray<number> => (ancestry.has(rev) ? [rev] : (nearest.get(rev) ?? []))
  for (const { p1, p2, rev } of graph) {
    const found = [...new Set([...through(p1), ...through(p2)])]
    const heads = found.filter((one) => !found.some((other) => one < other && isAncestor(one, other)))
    nearest.set(rev, heads)
    if (bits.has(rev))
      ancestry.set(
        rev,
        heads.reduce((all, head) => all | ancestry.get(head)!, 1n << bits.get(rev)!)
      )
  }
  return nearest
}

/** The newest `limit` changesets of a range that list a path, oldest first, and the graph of all that were looked at. */
export const changesetsTouching = Effect.fnUntraced(function* (
  repository: Repository.Repository,
  path: string,
  { start, end }: { readonly start: number; readonly end: number },
  limit: number = Infinity
) {
  const isWanted = isAtOrUnder(path)
  const matches: Array<Repository.LoggedChangeset> = []
  const graph: Array<GraphNode> = []
  yield* withProgress(
    "searching",
    "changesets",
    Effect.fnUntraced(function* (onProgress) {
      for (let before = end; before > start && matches.length < limit; before -= changesetsAtOnce) {
        onProgress?.(end - before, end - start)
        const batch = repository.changesets({ start: Math.max(start, before - changesetsAtOnce), end: before })
        for (const changeset of (yield* Stream.runCollect(batch)).reverse()) {
          const { files, p1, p2, rev } = changeset
          graph.push({ rev, p1, p2 })
          if (files.some((file) => isWanted(visiblePath(repository, textOf(file))))) matches.push(changeset)
        }
      }
    })
  )
  return { matches: matches.slice(0, limit).reverse(), graph: graph.reverse() }
})
