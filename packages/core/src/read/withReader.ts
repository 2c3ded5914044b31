import * as Effect from "effect/Effect"
import * as FiberRef from "effect/FiberRef"
import type { ReadError } from "../revlog/RevlogError.js"
import * as RevlogMetrics from "../RevlogMetrics.js"
import type { View } from "../storage/History.js"
import { giveWay, hasHadItsTurn } from "../storage/waiting.js"
import { resolving } from "./suspense.js"
import { type Foresight, TextReader } from "./TextReader.js"

/** Runs plain `work` with a reader of its own. This is on the way of every read and add, so it takes few steps. */
export const withReader = <A, E = ReadError>(
  { history }: Pick<View, "history">,
  work: (reader: TextReader) => A,
  foresight?: Foresight
): Effect.Effect<A, E> =>
  Effect.withFiberRuntime<A, E>((fiber) => {
    const reader = new TextReader(history, foresight)
    const counted = (): A => {
      const result = work(reader)
      const labels = fiber.getFiberRef(FiberRef.currentMetricLabels)
      if (reader.hits > 0) RevlogMetrics.cacheHits.unsafeUpdate(reader.hits, labels)
      if (reader.misses > 0) RevlogMetrics.cacheMisses.unsafeUpdate(reader.misses, labels)
      return result
    }
    return hasHadItsTurn() ? Effect.zipRight(giveWay, resolving<A, E>(counted)) : resolving<A, E>(counted)
  })
