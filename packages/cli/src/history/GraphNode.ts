/** A revision and its parents, as an index entry has them. */
export interface GraphNode {
  readonly rev: number
  readonly p1: number
  readonly p2: number
}
