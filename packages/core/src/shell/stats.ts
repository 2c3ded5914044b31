import * as Effect from "effect/Effect"
import { Scan } from "../kernel/read/Scan.js"
import { type RevisionStats, statsOfRevision } from "../kernel/read/stats.js"
import { filesOf } from "../kernel/view/derivedViews.js"
import type { ReadError } from "../RevlogError.js"
import type { Stats } from "./api.js"
import type { ReadContext } from "./HandleState.js"
import { nextBatch } from "./withReader.js"

export const statsOf: (context: ReadContext) => Effect.Effect<Stats, ReadError> = Effect.fnUntraced(
  function* (context) {
    const revisions: Array<RevisionStats> = []
    const scan = new Scan(context.view, undefined, statsOfRevision)
    while (!scan.isDone) revisions.push(...(yield* nextBatch(context, scan)))
    const total = (items: ReadonlyArray<{ readonly size: number }>): number =>
      items.reduce((sum, { size }) => sum + size, 0)
    return { textBytes: total(revisions), storedBytes: total(filesOf(context.view)), revisions }
  }
)
