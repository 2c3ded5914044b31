import { yieldToEventLoop } from "@revlog/core/internal"
import * as Effect from "effect/Effect"

/** Lets the event loop run at the pauses of `work`. */
export const runPausing = Effect.fnUntraced(function* <A>(work: Generator<void, A>) {
  for (;;) {
    yield* yieldToEventLoop
    const step = work.next()
    if (step.done) return step.value
  }
})
