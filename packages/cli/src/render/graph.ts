import type { GraphNode } from "../history/GraphNode.js"

/** For each column, the revision that its line leads down to. */
type Lanes = Array<number | undefined>

/** Indexed by the sides of a cell that a line touches: up 1, down 2, left 4, right 8. */
const junctions = " ╵╷│╴╯╮┤╶╰╭├─┴┬┼"

const freeLane = (lanes: Lanes): number => {
  const free = lanes.indexOf(undefined)
  return free === -1 ? lanes.length : free
}

const straightRow = (lanes: Lanes): Array<string> => lanes.map((lane) => (lane === undefined ? " " : "│"))

/** The row that joins the columns in `joined`. A line that it only crosses stays unbroken. */
const joiningRow = (above: Lanes, below: Lanes, joined: ReadonlyArray<number>): string => {
  const first = Math.min(...joined)
  const last = Math.max(...joined)
  let row = ""
  for (let column = 0; column < below.length; column++) {
    const vertical = (above[column] === undefined ? 0 : 1) | (below[column] === undefined ? 0 : 2)
    const left = column > first && column <= last ? 4 : 0
    const right = column >= first && column < last ? 8 : 0
    row += junctions[vertical !== 0 && !joined.includes(column) ? vertical : vertical | left | right]!
    row += right === 0 ? " " : "─"
  }
  return row.trimEnd()
}

/** Leads the line in `column` on to `parents`, and returns the columns that meet on the way. */
const routeToParents = (lanes: Lanes, column: number, parents: ReadonlyArray<number>): Array<number> => {
  lanes[column] = undefined
  const joined = parents.map((parent) => {
    let lane = lanes.indexOf(parent)
    if (lane === -1) lane = lanes[column] === undefined ? column : freeLane(lanes)
    lanes[lane] = parent
    return lane
  })
  // Two branches of one parent go on in the left column, which keeps the drawing narrow.
  if (joined.length === 1 && joined[0]! > column) {
    lanes[column] = parents[0]
    lanes[joined[0]!] = undefined
  }
  return [column, ...joined]
}

/**
 * Draws revisions, given newest first, with their branches and merges. Yields lines without their ends.
 *
 *     ○    3
 *     ├─╮
 *     │ ○  2
 *     ○ │  1
 *     ├─╯
 *     ○    0
 */
export function* drawGraph<A extends GraphNode>(
  newestFirst: Iterable<A>,
  label: (node: A) => string,
  parentsOf: (node: A) => Iterable<number> = ({ p1, p2 }) => [p1, p2]
): Generator<string> {
  const lanes: Lanes = []
  let endedColumn = -1
  for (const node of newestFirst) {
    const awaited = lanes.indexOf(node.rev)
    const column = awaited === -1 ? freeLane(lanes) : awaited
    // Without a gap, a head right below a root would look like its parent.
    if (column === endedColumn) yield straightRow(lanes).join(" ").trimEnd()

    lanes[column] = node.rev
    const above = [...lanes]
    // A damaged index may point forward, and that line would never end.
    const parents = [...new Set(parentsOf(node))].filter((parent) => parent >= 0 && parent < node.rev)
    const joined = routeToParents(lanes, column, parents)

    const cells = straightRow(above).with(column, "○")
    yield `${cells.join(" ").padEnd(Math.max(2, lanes.length) * 2)} ${label(node)}`
    if (joined.some((lane) => lane !== column)) yield joiningRow(above, lanes, joined)

    endedColumn = parents.length === 0 ? column : -1
    while (lanes.length > 0 && lanes.at(-1) === undefined) lanes.pop()
  }
}
