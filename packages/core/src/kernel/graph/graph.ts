/** Revisions numbered from 0, each with parents that are -1 or lower than itself. All results are in ascending order. */
export interface Graph {
  readonly length: number
  p1(rev: number): number
  p2(rev: number): number
}

/** A byte of marks for each revision, and one for -1. */
class Marks {
  private readonly bytes: Uint8Array

  constructor(length: number) {
    this.bytes = new Uint8Array(length + 1)
  }

  of(rev: number): number {
    return this.bytes[rev + 1]!
  }

  add(rev: number, marks: number): void {
    this.bytes[rev + 1]! |= marks
  }
}

const select = (start: number, end: number, isWanted: (rev: number) => boolean): Array<number> => {
  const revs: Array<number> = []
  for (let rev = start; rev < end; rev++) if (isWanted(rev)) revs.push(rev)
  return revs
}

export const heads = (graph: Graph): Array<number> => {
  const isParent = new Marks(graph.length)
  for (let rev = 0; rev < graph.length; rev++) {
    isParent.add(graph.p1(rev), 1)
    isParent.add(graph.p2(rev), 1)
  }
  return select(0, graph.length, (rev) => isParent.of(rev) === 0)
}

export const children = (graph: Graph, parent: number): Array<number> =>
  select(parent + 1, graph.length, (rev) =>
    parent < 0 ? graph.p1(rev) < 0 && graph.p2(rev) < 0 : graph.p1(rev) === parent || graph.p2(rev) === parent
  )

export const ancestors = (graph: Graph, of: number): Array<number> => {
  const reached = new Marks(of + 1)
  reached.add(of, 1)
  for (let rev = of; rev >= 0; rev--) {
    if (reached.of(rev) === 0) continue
    reached.add(graph.p1(rev), 1)
    reached.add(graph.p2(rev), 1)
  }
  return select(0, of, (rev) => reached.of(rev) !== 0)
}

export const descendants = (graph: Graph, of: number): Array<number> => {
  const reached = new Marks(graph.length)
  reached.add(of, 1)
  return select(of + 1, graph.length, (rev) => {
    reached.add(rev, reached.of(graph.p1(rev)) | reached.of(graph.p2(rev)))
    return reached.of(rev) !== 0
  })
}

const FROM_A = 1
const FROM_B = 2
const FROM_BOTH = FROM_A | FROM_B
/** An ancestor of a revision that both reach. */
const BELOW_BOTH = 4

/** Visits the ancestors of `a` and `b` from the top down, and stops when all that is left lies below a common one. */
const walkToCommon = (graph: Graph, a: number, b: number, visit: (rev: number, marks: number) => void): void => {
  const marks = new Marks(Math.max(a, b) + 1)
  const isOpen = (rev: number): number => Number(marks.of(rev) !== 0 && marks.of(rev) < BELOW_BOTH)
  let open = 0
  const mark = (rev: number, added: number): void => {
    if (rev < 0) return
    open -= isOpen(rev)
    marks.add(rev, added)
    open += isOpen(rev)
  }
  mark(a, FROM_A)
  mark(b, FROM_B)
  for (let rev = Math.max(a, b); open > 0; rev--) {
    const own = marks.of(rev)
    if (own === 0) continue
    open -= isOpen(rev)
    visit(rev, own)
    const passed = own === FROM_BOTH ? own | BELOW_BOTH : own
    mark(graph.p1(rev), passed)
    mark(graph.p2(rev), passed)
  }
}

export const commonAncestors = (graph: Graph, a: number, b: number): Array<number> => {
  const found: Array<number> = []
  walkToCommon(graph, a, b, (rev, marks) => marks === FROM_BOTH && found.push(rev))
  return found.reverse()
}

/** How many of `b` and its ancestors are neither `a` nor an ancestor of it. */
export const countBeyond = (graph: Graph, a: number, b: number): number => {
  let count = 0
  if (b >= 0) walkToCommon(graph, a, b, (_rev, marks) => (count += Number(marks === FROM_B)))
  return count
}
