import * as Effect from "effect/Effect"
import { assert } from "vitest"

/** Runs `attempt` for step 0, 1, 2 … until it no longer gets that far. `hasReached` counts the steps. */
export const atEveryStep = <E>(attempt: (hasReached: () => boolean) => Effect.Effect<void, E>) =>
  Effect.gen(function* () {
    for (let step = 0; ; step++) {
      let count = 0
      yield* attempt(() => count++ >= step)
      if (count <= step) return assert.isAbove(step, 2)
    }
  })
