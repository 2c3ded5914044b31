import type { GraphNode } from "./GraphNode.js"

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
