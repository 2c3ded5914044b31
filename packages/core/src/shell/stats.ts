import * as Effect from "effect/Effect"
import { Scan } from "../kernel/read/Scan.js"
import { type RevisionStats, statsOfRevision } from "../kernel/read/stats.js"
import { filesOf } from "../kernel/view/filesOf.js"
import type { ReadError } from "../RevlogError.js"
import type { Stats } from "./api.js"
import type { Moment } from "./HandleState.js"
import { nextBatch } from "./withReader.js"

export const statsOf: (moment: Moment) => Effect.Effect<Stats, ReadError> = Effect.fnUntraced(function* (moment) {
  const revisions: Array<RevisionStats> = []
  const scan = new Scan(moment.view, undefined, statsOfRevision)
  while (!scan.isDone) revisions.push(...(yield* nextBatch(moment, scan)))
  const total = (items: ReadonlyArray<{ readonly size: number }>): number =>
    items.reduce((sum, { size }) => sum + size, 0)
  return { textBytes: total(revisions), storedBytes: total(filesOf(moment.view)), revisions }
})
